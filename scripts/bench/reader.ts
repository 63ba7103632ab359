import { auditDevice } from "../../src/audit/audit.js";
import { CountingDevice } from "../../src/device/counting-device.js";
import { bytesWrittenBy } from "../../src/device/phase.js";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { planRepair } from "../../src/repair/plan.js";
import { damageNamed } from "../../test/support/cards/index.js";
import { printTable, type Row } from "../markdown-table.js";
import { type BenchCard, builtCard, exfatCard, FAT32_CARDS, KIB, MIB, photos } from "./cards.js";
import { median, milliseconds, ratio, verdict } from "./measure.js";
import { SlowReader } from "./slow-reader.js";

const BYTES_PER_MILLISECOND = 20_000;
const BYTES_TARGET = 1.1;
const TIME_TARGET = 1.2;
/** The simulated bus sets the time, so it hardly varies. */
const MOST_RUNS = 3;

async function auditRow(name: string, card: BenchCard, runs: number): Promise<Row> {
  const samples = [];
  for (let run = 0; run < Math.min(runs, MOST_RUNS); run++) {
    const device = new CountingDevice(new SlowReader(card.path, BYTES_PER_MILLISECOND));
    const start = performance.now();
    await auditDevice(device);
    samples.push({ time: performance.now() - start, ...device.io });
    await device.close();
  }
  const [{ reads, bytesRead }] = samples;
  const time = median(samples.map((sample) => sample.time));
  const floor = card.metadataBytes / BYTES_PER_MILLISECOND;
  const excess = bytesRead / card.metadataBytes;
  return [
    name,
    bytesRead,
    reads,
    verdict(ratio(excess), excess <= BYTES_TARGET),
    milliseconds(time),
    milliseconds(floor),
    verdict(ratio(time / floor), time / floor <= TIME_TARGET),
  ];
}

async function repairRow(fault: string): Promise<Row> {
  const { path } = builtCard(
    `writes ${fault}`,
    () => ({
      type: "fat32",
      clusterBytes: 32 * KIB,
      clusters: 100_000,
      files: photos(250, () => ({ size: 8 * MIB })),
    }),
    damageNamed(fault, "fat32").apply,
  );
  const device = new SlowReader(path, BYTES_PER_MILLISECOND);
  const { phases } = (await planRepair(device, await auditDevice(device), EVERY_FAULT)).overlay;
  await device.close();
  return [fault, bytesWrittenBy(phases), phases.flatMap((phase) => phase.writes).length];
}

export async function benchReader(runs: number): Promise<void> {
  const audits = [
    await auditRow("FAT32, 32 GB", FAT32_CARDS["32 GB"](), runs),
    await auditRow("FAT32, 32 GB, fragmented", FAT32_CARDS["32 GB, fragmented"](), runs),
    await auditRow("exFAT, 512 GB", exfatCard(), runs),
  ];
  printTable(
    "A full check through a reader of 20 MB/s and 1 ms a request",
    [
      "card",
      "bytes read",
      "requests",
      `/ metadata (${BYTES_TARGET}x)`,
      "time",
      "metadata at 20 MB/s",
      `time / that (${TIME_TARGET}x)`,
    ],
    audits,
  );
  const repairs = [];
  for (const fault of ["dirty-boot", "free-count", "fat1-zeroed", "loop"]) {
    repairs.push(await repairRow(fault));
  }
  printTable("What a repair of FAT32 writes", ["fault", "bytes", "requests"], repairs);
}
