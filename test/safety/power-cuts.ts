import { crc32 } from "node:zlib";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { auditDevice, hasFaults } from "../../src/repair/audit.js";
import { seededRandom } from "../support/cards/content.js";
import {
  losses,
  mountCard,
  opensSomeFile,
  readFiles,
  sameBytes,
  wholeFiles,
} from "../support/cards/index.js";
import type { MemoryDevice } from "../support/memory-device.js";
import { asMedium, Bench } from "./bench.js";

/** FAT[0] and FAT[1], which holds a dirty flag, at their widest. */
const FAT_HEADER_BYTES = 8;

/** Cuts the power after each write of one repair, and of its undo, and judges what is left. */
export class PowerCuts {
  readonly failures: string[] = [];
  writes = 0;
  cuts = 0;
  private readonly original: MemoryDevice;
  private repaired: MemoryDevice;
  private readonly judged = new Set<string>();
  private readonly random = seededRandom(1);
  private baseline;

  constructor(
    private readonly card,
    private readonly selection = EVERY_FAULT,
    private readonly wrap = (device) => device,
  ) {
    this.original = Bench.of(card).medium;
  }

  async run() {
    const bench = new Bench(this.original.clone());
    bench.wrap = this.wrap;
    const duringRepair = await this.cutsDuring(bench, () => bench.repair(this.selection));
    this.repaired = bench.medium.clone();
    const duringUndo = await this.cutsDuring(bench, () => bench.undo());
    if (!bench.medium.equals(this.original)) this.failures.push("an undo with no cut is not exact");

    this.baseline = this.describeOriginal();
    for (const [work, cuts] of Object.entries({ repair: duringRepair, undo: duringUndo })) {
      for (const [name, cut] of cuts) {
        this.cuts++;
        const faults = await this.judge(cut).catch((error) => [`${error.code}: ${error.message}`]);
        this.failures.push(...faults.map((fault) => `${work}, cut at ${name}: ${fault}`));
      }
    }
    return this;
  }

  /** The card and the journals as each possible cut would leave them. */
  private async cutsDuring(bench: Bench, work) {
    const cuts = new Map<string, Bench>();
    bench.faults.afterWrite = (device) => {
      this.writes++;
      for (const { name, medium } of device.outcomesOfCut(() => this.random(0, 999) / 1000)) {
        const state = medium();
        const key = this.keyOf(state);
        if ([...cuts.values()].some((cut) => cut.key === key)) continue;
        cuts.set(name, Object.assign(new Bench(state, bench.journals.clone()), { key }));
      }
    };
    await work();
    return cuts;
  }

  private keyOf(state: MemoryDevice) {
    const { sectorSize } = state;
    const describe = (sector) => `${sector}:${crc32(state.peek(sector * sectorSize, sectorSize))}`;
    return state.differingSectors(this.original).map(describe).join();
  }

  private async judge(cut) {
    const faults = await this.withJournal(cut);
    if (this.judged.has(cut.key)) return faults;
    this.judged.add(cut.key);
    return [...faults, ...(await this.withoutJournal(cut.medium))];
  }

  private async withJournal({ medium, journals }: Bench) {
    const faults = [];
    const undone = new Bench(medium.clone(), journals.clone());
    await undone.undo();
    if (!undone.medium.equals(this.original)) faults.push("undo is not exact");

    const resumed = new Bench(medium.clone(), journals.clone());
    const { unfinished } = await resumed.repair(this.selection);
    const isPartWay = !medium.equals(this.original) && !medium.equals(this.repaired);
    if (isPartWay && !unfinished) faults.push("a new repair misses the unfinished journal");
    if (!resumed.medium.equals(this.repaired)) faults.push("a new repair ends differently");
    await resumed.undo();
    if (!resumed.medium.equals(this.original)) faults.push("undo after a new repair is not exact");
    return faults;
  }

  /** The card goes to a camera, or to another computer. */
  private async withoutJournal(state: MemoryDevice) {
    const faults = [...this.harmToFiles(state), ...(await this.falseCleanMark(state))];
    if (this.selection !== EVERY_FAULT) return faults;
    const elsewhere = new Bench(state.clone());
    const { status } = await elsewhere.repair();
    if (status === "damaged") faults.push("another computer cannot finish the repair");
    const lost = losses(this.card, readFiles(asMedium(elsewhere.medium)));
    return [...faults, ...lost.map((loss) => `repaired on another computer, ${loss}`)];
  }

  private describeOriginal() {
    const mounted = mountCard(asMedium(this.original));
    const whole = wholeFiles(this.card, readFiles(asMedium(this.original)));
    const staying = wholeFiles(this.card, readFiles(asMedium(this.repaired)));
    return {
      dirty: mounted?.dirty ?? false,
      problems: mounted?.problems() ?? [],
      whole,
      renamed: whole.filter((file) => !staying.includes(file)),
    };
  }

  private harmToFiles(state: MemoryDevice) {
    const { whole, renamed, problems } = this.baseline;
    const seen = readFiles(asMedium(state));
    const broken = whole.filter((file) =>
      renamed.includes(file)
        ? !opensSomeFile(seen, file.bytes)
        : !sameBytes(seen.get(file.path), file.bytes),
    );
    const freed = (mountCard(asMedium(state))?.problems() ?? []).filter(
      (problem) =>
        problem.endsWith("is marked free") &&
        !problems.includes(problem) &&
        whole.some(({ path }) => problem.startsWith(`${path}:`)),
    );
    return [...broken.map(({ path }) => `${path} was whole and is not`), ...freed.slice(0, 1)];
  }

  private async falseCleanMark(state: MemoryDevice) {
    const mounted = mountCard(asMedium(state));
    if (!mounted || mounted.dirty) return [];
    if (!this.baseline.dirty && !this.changesTablesOrFolders(state)) return [];
    const isSound = mounted.problems().length === 0 && !hasFaults(await auditDevice(state));
    return isSound ? [] : ["marked clean with a fault left"];
  }

  private changesTablesOrFolders(state: MemoryDevice) {
    const { fatOffsets } = this.card.geometry;
    const masked = state.clone();
    for (const at of fatOffsets) masked.poke(at, this.original.peek(at, FAT_HEADER_BYTES));
    const changed = masked.differingSectors(this.original);
    return changed.some((sector) => sector * state.sectorSize >= fatOffsets[0]);
  }
}
