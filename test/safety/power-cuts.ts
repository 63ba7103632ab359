import { auditDevice } from "../../src/audit/audit.js";
import { EVERY_FAULT, isFault } from "../../src/findings/finding.js";
import {
  losses,
  mountCard,
  opensSomeFile,
  readFiles,
  sameBytes,
  wholeFiles,
} from "../support/cards/index.js";
import type { MemoryDevice } from "../support/memory-device.js";
import { type Cut, cutsDuring } from "./cut-states.js";
import { asMedium, SimulatedCard } from "./simulated-card.js";

/** FAT[0] and FAT[1], which holds a dirty flag, at their widest. */
const FAT_HEADER_BYTES = 8;

/**
 * What is tried on each state besides reading it: `journal` finishes and undoes the repair, and
 * `elsewhere` repairs without the journal, which must keep all that the card's truth says is owed.
 */
type Recovery = "journal" | "elsewhere";

interface Options {
  readonly selection?: typeof EVERY_FAULT;
  readonly recoveries?: readonly Recovery[];
  /** The card does not mount at first, and may do so only with all that the repair owes. */
  readonly mountsOnlyWhole?: boolean;
  /** Comes between the product and the card in the run that is cut. */
  readonly wrap?: (device) => unknown;
}

/** Cuts the power after each write of one repair, and of its undo, and judges what is left. */
export class PowerCuts {
  readonly failures: string[] = [];
  writes = 0;
  cuts = 0;
  cutsWithJournal = 0;
  private readonly options: Required<Options>;
  private readonly original: MemoryDevice;
  private repaired: MemoryDevice;
  private readonly judged = new Set<string>();
  private baseline;

  constructor(
    private readonly card,
    options: Options = {},
  ) {
    this.options = {
      selection: EVERY_FAULT,
      recoveries: ["journal", "elsewhere"],
      mountsOnlyWhole: false,
      wrap: (device) => device,
      ...options,
    };
    this.original = SimulatedCard.of(card).medium;
  }

  async run() {
    const { original, options } = this;
    const simulated = new SimulatedCard(original.clone());
    simulated.wrap = options.wrap;
    const repair = await cutsDuring(simulated, original, () => simulated.repair(options.selection));
    if (repair.writes === 0) return this;
    this.repaired = simulated.medium.clone();
    const undo = await cutsDuring(simulated, original, () =>
      simulated.undo().catch((error) => this.failures.push(`undo is refused: ${error.code}`)),
    );
    if (!simulated.medium.equals(original)) this.failures.push("an undo with no cut is not exact");

    this.baseline = this.describeOriginal();
    for (const [work, { writes, cuts }] of Object.entries({ repair, undo })) {
      this.writes += writes;
      for (const cut of cuts) {
        const faults = await this.judge(cut).catch((error) => [`${error.code}: ${error.message}`]);
        this.failures.push(...faults.map((fault) => `${work}, cut at ${cut.name}: ${fault}`));
      }
    }
    return this;
  }

  private async judge(cut: Cut) {
    const usesJournal = this.options.recoveries.includes("journal");
    const isNew = !cut.splitsSector && !this.judged.has(cut.key);
    if (isNew) this.judged.add(cut.key);
    if (isNew || usesJournal) this.cuts++;
    if (usesJournal) this.cutsWithJournal++;
    return [
      ...(usesJournal ? await this.withJournal(cut) : []),
      ...(isNew ? await this.withoutJournal(cut.medium) : []),
    ];
  }

  private async withJournal({ medium, journals, splitsSector }: Cut) {
    const faults = [];
    const undone = new SimulatedCard(medium.clone(), journals.clone());
    await undone.undo();
    if (!undone.medium.equals(this.original)) faults.push("undo is not exact");

    const resumed = new SimulatedCard(medium.clone(), journals.clone());
    const result = await resumed.repair(this.options.selection).catch((error) => {
      // With its only boot sector half written, a card is sent to `undo`.
      if (!splitsSector || error.code !== "repair-unfinished") throw error;
    });
    if (!result) return faults;
    const isPartWay = !medium.equals(this.original) && !medium.equals(this.repaired);
    if (isPartWay && !result.unfinished) faults.push("a new repair misses the unfinished journal");
    if (!resumed.medium.equals(this.repaired)) faults.push("a new repair ends differently");
    await resumed.undo();
    if (!resumed.medium.equals(this.original)) faults.push("undo after a new repair is not exact");
    return faults;
  }

  /** The card goes to a camera, or to another computer. */
  private async withoutJournal(state: MemoryDevice) {
    const mounted = mountCard(asMedium(state));
    const problems = mounted?.problems() ?? [];
    const faults = this.harmToFiles(state, problems);
    if (mounted && this.options.mountsOnlyWhole) {
      const wrong = [...problems, ...losses(this.card, readFiles(asMedium(state)))];
      faults.push(...wrong.map((what) => `it mounts, but ${what}`));
    }
    if (mounted && !mounted.dirty) faults.push(...(await this.falseCleanMark(state, problems)));
    if (!this.options.recoveries.includes("elsewhere")) return faults;
    const elsewhere = new SimulatedCard(state.clone());
    const { status } = await elsewhere.repair();
    if (status === "damaged") faults.push("another computer cannot finish the repair");
    const lost = losses(this.card, readFiles(asMedium(elsewhere.medium)));
    return [...faults, ...lost.map((loss) => `repaired on another computer, ${loss}`)];
  }

  /** A file that the whole repair does not keep is no fault of a cut. `losses` answers for those. */
  private describeOriginal() {
    const mounted = mountCard(asMedium(this.original));
    const atTheEnd = readFiles(asMedium(this.repaired));
    const staying = wholeFiles(this.card, atTheEnd);
    const whole = wholeFiles(this.card, readFiles(asMedium(this.original))).filter((file) =>
      opensSomeFile(atTheEnd, file.bytes),
    );
    return {
      dirty: mounted?.dirty ?? false,
      problems: mounted?.problems() ?? [],
      whole,
      renamed: whole.filter((file) => !staying.includes(file)),
    };
  }

  private harmToFiles(state: MemoryDevice, problemsNow: string[]) {
    const { whole, renamed, problems } = this.baseline;
    const seen = readFiles(asMedium(state));
    const broken = whole.filter((file) =>
      renamed.includes(file)
        ? !opensSomeFile(seen, file.bytes)
        : !sameBytes(seen.get(file.path), file.bytes),
    );
    const freed = problemsNow.filter(
      (problem) =>
        problem.endsWith("is marked free") &&
        !problems.includes(problem) &&
        whole.some(({ path }) => problem.startsWith(`${path}:`)),
    );
    return [...broken.map(({ path }) => `${path} was whole and is not`), ...freed.slice(0, 1)];
  }

  private async falseCleanMark(state: MemoryDevice, problems: string[]) {
    if (!this.baseline.dirty && !this.changesTablesOrFolders(state)) return [];
    const [{ findings }] = (await auditDevice(state)).volumes;
    // A spare FAT may still have the mark that the live one has just lost.
    const faults = findings.filter((finding) => isFault(finding) && finding.group !== "dirty");
    return problems.length + faults.length === 0 ? [] : ["marked clean with a fault left"];
  }

  private changesTablesOrFolders(state: MemoryDevice) {
    const { fatOffsets } = this.card.geometry;
    const masked = state.clone();
    for (const at of fatOffsets) masked.poke(at, this.original.peek(at, FAT_HEADER_BYTES));
    const changed = masked.differingSectors(this.original);
    return changed.some((sector) => sector * state.sectorSize >= fatOffsets[0]);
  }
}
