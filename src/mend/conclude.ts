import { CATALOGUE, type FindingCode } from "../findings/catalogue.js";
import type { Selection } from "../findings/finding.js";
import type { Bitmap } from "../scan/bitmap.js";
import { countAll, firstClear } from "../scan/bulk-bits.js";
import type {
  Anatomy,
  CheckedVolume,
  CheckRequest,
  Contents,
  PhasedWriter,
  VolumeSummary,
} from "../volume/checked-volume.js";
import { FIRST_CLUSTER, type Heap } from "../volume/heap.js";
import { certain, type Problem, toFinding } from "../volume/problems.js";
import { SurveyContents } from "./contents.js";
import { diagnose } from "./diagnose/diagnose.js";
import { cutShortProblems, unreadableProblems } from "./diagnose/missing-data.js";
import { unlessNoRoom } from "./edit/allocator.js";
import { type Change, Edits } from "./edit/edits.js";
import { findLandmarks, type Landmarks } from "./evidence/landmarks.js";
import type { Ground } from "./ground.js";
import type { Survey } from "./survey.js";

export type Space = Pick<VolumeSummary, "freeClusters" | "firstFree">;

export function spaceOf(heap: Heap, used: Bitmap): Space {
  const first = firstClear(used, FIRST_CLUSTER);
  return {
    freeClusters: heap.clusterCount - countAll(used),
    firstFree: heap.has(first) ? first : null,
  };
}

/** The fixes that were selected. */
export interface Work<Task> {
  readonly tasks: ReadonlySet<Task>;
  /** Null if no file or folder is to change. */
  readonly edits: Edits | null;
  /** The counters are to be written even where they are legal. */
  readonly tidy: boolean;
}

/** What a format found out about a volume. A `Task` names one of the format's own fixes. */
export interface FormatCheck<Task> {
  readonly ground: Ground;
  /** As the boot sector claims it. The ground's may be smaller. */
  readonly heap: Heap;
  /** Null after a quick check. */
  readonly survey: Survey | null;
  readonly identity: Pick<VolumeSummary, "type" | "label" | "serial">;
  readonly space: Space;
  readonly volumeBytes: number;
  readonly anatomy: Anatomy;
  readonly flags: { readonly dirty: boolean; readonly ioError: boolean };
  readonly problems: readonly Problem<Task>[];
  /** The format's own tables in the data area, and what is wrong with them. */
  readonly tables?: {
    readonly files: Contents["systemFiles"];
    readonly problems: readonly Problem<Change>[];
  };
  write(writer: PhasedWriter, work: Work<Task>): Promise<void>;
  markClean: CheckedVolume["markClean"];
}

/** A volume as one boot sector describes it, and how well its contents bear that out. */
export interface Reading {
  readonly volume: CheckedVolume;
  readonly soundCount: number;
  readonly cutShort: boolean;
  /** Those that a wrong boot sector could explain. */
  readonly faultCount: number;
  /** It reads file content, so it waits until a boot sector is in doubt. */
  landmarks(): Promise<Landmarks>;
}

const BOOT_FAULTS: readonly FindingCode[] = ["boot-sector-damaged", "backup-boot-damaged"];
const NOT_WRITTEN = "Nothing is written to a volume in this state.";
const STAYS_DIRTY = "It stays set while another fault remains.";

/** Adds to a format's check all that is the same for every format. */
export function conclude<Task>(check: FormatCheck<Task>, request: CheckRequest): Reading {
  const { ground, heap, survey, tables } = check;
  const { reader } = ground;
  const cutShort = cutShortProblems(reader, check.volumeBytes, survey);
  const blockers = [...request.diskProblems, ...cutShort, ...unreadableProblems(reader, survey)];
  // With part of the tables or folders unseen, all else that looks wrong may be right.
  const own = reader.incomplete ? [] : check.problems;
  const ofTables = tables?.problems ?? [];
  const diagnosed = (): readonly Problem<Change>[] =>
    survey ? diagnose(survey, ofTables) : ofTables;
  const ofFiles = reader.incomplete ? [] : diagnosed();
  const damage: Problem<unknown>[] = [...own, ...ofFiles];

  const isStuck = damage.some((problem) => problem.obstacle !== undefined);
  const flags = flagProblems(check.flags, request).map((problem) =>
    isStuck && problem.fix ? { ...problem, obstacle: STAYS_DIRTY } : problem,
  );
  const isBlocked = blockers.length > 0;
  const lossesFirst = damage.toSorted(
    (a, b) => Number(!a.facts?.bytesLost) - Number(!b.facts?.bytesLost),
  );
  const findings = [...blockers, ...lossesFirst, ...flags].map((problem) =>
    toFinding(isBlocked && problem.fix ? { ...problem, obstacle: NOT_WRITTEN } : problem),
  );

  const mend = async (writer: PhasedWriter, selection: Selection): Promise<void> => {
    if (isBlocked) return;
    const tasks = new Set(selectedActions(own, selection));
    const edits = survey && makeEdits(survey, selectedActions(ofFiles, selection), selection);
    await check.write(writer, { tasks, edits, tidy: selection.notes.includes("fsinfo") });
  };
  const { partition } = request;
  const { clusterBytes, clusterCount: clusters } = heap;
  const { offset } = reader.region;
  const volume: CheckedVolume = {
    summary: { partition, offset, ...check.identity, clusterBytes, clusters, ...check.space },
    findings,
    region: reader.region,
    heap,
    anatomy: check.anatomy,
    contents: survey && new SurveyContents(survey, tables?.files ?? []),
    mend,
    markClean: check.markClean,
  };
  let landmarks: Landmarks | undefined;
  const faultCount = damage.filter(
    ({ code }) => CATALOGUE[code].severity === "fault" && !BOOT_FAULTS.includes(code),
  ).length;
  return {
    volume,
    soundCount: survey?.soundCount ?? 0,
    cutShort: cutShort.length > 0,
    faultCount,
    landmarks: async () => {
      landmarks ??= survey ? await findLandmarks(survey) : { sought: 0, found: 0 };
      return landmarks;
    },
  };
}

function flagProblems(flags: FormatCheck<never>["flags"], request: CheckRequest): Problem<null>[] {
  const problems: Problem<null>[] = [];
  const fix = certain("Clear the flag, last of all.", null);
  const detail = "The card is marked as in use.";
  if (flags.dirty && request.mounted) problems.push({ code: "dirty-while-mounted", detail });
  else if (flags.dirty)
    problems.push({ code: "dirty", detail: "The card was not ejected, or lost power.", fix });
  if (flags.ioError) {
    problems.push({
      code: "io-error-flag",
      detail: "A device has recorded an error on this card.",
      fix,
    });
  }
  return problems;
}

function selectedActions<Action>(
  problems: readonly Problem<Action>[],
  selection: Selection,
): Action[] {
  const selected = problems.filter(({ code, obstacle }) => {
    const { severity, group } = CATALOGUE[code];
    return !obstacle && selection[severity === "fault" ? "faults" : "notes"].includes(group);
  });
  const guesses = selection.certainOnly
    ? selected.filter(({ fix }) => fix?.certainty === "guess")
    : [];
  const heldBack = new Set(guesses.map(({ code }) => CATALOGUE[code].group));
  return selected.flatMap(({ code, fix }) =>
    fix && !heldBack.has(CATALOGUE[code].group) ? [fix.action] : [],
  );
}

function makeEdits(survey: Survey, changes: readonly Change[], selection: Selection): Edits | null {
  if (changes.length === 0) return null;
  const edits = new Edits(survey.ground, survey.walk, selection.grow ?? false);
  // Another selection can use the room differently. What does not fit shows in the next check.
  for (const change of changes) unlessNoRoom(() => change(edits));
  edits.finish();
  return edits;
}
