import { type Kernel, LINE_BYTES, WORKSPACE_START } from "../../src/scan/kernel.js";
import { ScalarKernel } from "../../src/scan/scalar-kernel.js";
import { createSimdKernel } from "../../src/scan/simd.js";
import { type Random, seededRandom } from "../../test/support/cards/content.js";
import { printTable } from "../markdown-table.js";
import { MIB } from "./cards.js";
import { median, ratio, verdict } from "./measure.js";

/** The scan works on a FAT a chunk at a time, just after reading it, so one chunk is scanned. */
const CHUNK_BYTES = MIB;
const PASSES = 32;
const ENTRIES = CHUNK_BYTES / 4;
const MASK = 0x0fffffff;
const TARGET = 4;

const TABLE = WORKSPACE_START;
const USED = TABLE + CHUNK_BYTES;
const SEQUENTIAL = USED + ENTRIES / 8;
const JUMPS = SEQUENTIAL + ENTRIES / 8;
const WORKSPACE_BYTES = JUMPS + CHUNK_BYTES + LINE_BYTES;

const TABLES: Record<string, (cluster: number, random: Random) => number> = {
  sequential: (cluster) => (cluster % 256 === 255 ? MASK : cluster + 1),
  random: (cluster, random) => [0, cluster + 1, random(2, ENTRIES)][random(0, 2)],
};

/** The same work as `Kernel.classify`, an entry at a time. */
function classifyNaively(memory: ArrayBuffer): number {
  const view = new DataView(memory);
  const bytes = new Uint8Array(memory).fill(0, USED, JUMPS);
  let jumps = 0;
  for (let cluster = 0; cluster < ENTRIES; cluster++) {
    const value = view.getUint32(TABLE + cluster * 4, true) & MASK;
    if (value === 0) continue;
    bytes[USED + (cluster >> 3)] |= 1 << (cluster & 7);
    if (value === cluster + 1) bytes[SEQUENTIAL + (cluster >> 3)] |= 1 << (cluster & 7);
    else view.setUint32(JUMPS + 4 * jumps++, value, true);
  }
  return jumps;
}

function classify(kernel: Kernel): number {
  return kernel.classify(TABLE, ENTRIES, 0, MASK, USED, SEQUENTIAL, JUMPS);
}

function gigabytesPerSecond(loop: () => unknown): number {
  const start = performance.now();
  for (let pass = 0; pass < PASSES; pass++) loop();
  return (PASSES * CHUNK_BYTES) / (performance.now() - start) / 1e6;
}

export function benchKernel(runs: number): void {
  const simd = createSimdKernel(WORKSPACE_BYTES);
  const twin = new ScalarKernel(WORKSPACE_BYTES);
  const plain = new Uint8Array(simd.memory.byteLength);
  const scans = [() => classify(simd), () => classify(twin), () => classifyNaively(plain.buffer)];
  const loops = [...scans, () => plain.copyWithin(JUMPS, TABLE, USED)];

  const rows = Object.entries(TABLES).map(([name, entryOf]) => {
    const random = seededRandom(1);
    const table = new Uint32Array(ENTRIES).map((_, cluster) => entryOf(cluster, random));
    for (const memory of [simd.memory, twin.memory, plain.buffer]) {
      new Uint32Array(memory, TABLE).set(table);
    }
    if (new Set(scans.map((scan) => scan())).size !== 1) throw new Error("The scans disagree.");

    const [, ...rounds] = Array.from({ length: runs + 1 }, () => loops.map(gigabytesPerSecond));
    const speeds = loops.map((_, index) => median(rounds.map((round) => round[index])));
    const speedUp = speeds[0] / speeds[2];
    return [
      name,
      ...speeds.map((speed) => speed.toFixed(1)),
      ratio(speedUp),
      verdict(`${TARGET}x`, speedUp >= TARGET),
    ];
  });
  const header = ["table", "SIMD", "typed array", "naive", "memory copy", "SIMD / naive", "target"];
  printTable("The scan kernel, in GB/s", header, rows);
}
