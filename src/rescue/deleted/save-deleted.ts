import { type Extent, shiftExtents } from "../../base/extents.js";
import { pathOf } from "../../fs/common/live-tree.js";
import { extentsOfRuns } from "../../fs/common/run-extents.js";
import { type CopyJob, faultIn, keyOf, sizeOfCopy, withRemark } from "../copy/copy-job.js";
import { cutShortReason, dataOf } from "../copy/file-data.js";
import { timesOf } from "../copy/file-times.js";
import type { FolderTree } from "../copy/folder-tree.js";
import type { Saver } from "../copy/saver.js";
import { type Judgement, NOT_COPIED } from "../result.js";
import { type DeletedItem, isClaim, type Outcome, stakeClaims } from "./claims.js";
import type { DeletedSpace } from "./deleted-space.js";
import { judgeDeleted } from "./judge-deleted.js";
import type { DeletedEntries } from "./list-deleted.js";
import { placeClaims, statedOutcome, statedRuns, uncontested } from "./place-claims.js";

const PLACING = "putting deleted files together";

/** A deleted file that has been saved, so that a search of the free space need not. */
export interface Recovered {
  /** Its data and its whole clusters, on the target. */
  readonly extents: readonly Extent[];
  readonly clusters: readonly Extent[];
  /** Its content was checked and holds, so no other file can lie among those clusters. */
  readonly isSettled: boolean;
}

interface Attempt {
  readonly item: DeletedItem;
  readonly outcome: Outcome;
  readonly job: CopyJob;
  /** The copy of a trial is held back unless it turns out intact. */
  isTrial: boolean;
}

/**
 * Most photos lie just where their entries say, so those are copied and checked in one read. Only
 * the others are put together by their content, from the clusters that are then left.
 */
export async function saveDeletedFiles(
  listed: DeletedEntries,
  tree: FolderTree,
  saver: Saver,
): Promise<Recovered[]> {
  const { space } = listed;
  const { progress } = saver.context;
  const items = await stakeClaims(listed, progress.signal);
  const claims = items.map(({ standing }) => standing).filter(isClaim);
  const clear = uncontested(space, claims);

  const trials = items.flatMap((item) => {
    const claim = item.standing;
    const isPromising = isClaim(claim) && clear.has(claim) && claim.opening === "fitting";
    return isPromising ? [attemptAt(space, tree, item, statedOutcome(claim), true)] : [];
  });
  await save(trials, tree, saver);
  const kept = trials.filter(({ job }) => {
    const file = saver.fileOf(job.key);
    return file ? file.state === "intact" || file.unreadableBytes > 0 : saver.isWaiting(job.key);
  });
  // A copy that is finished only in a later pass gets no second attempt.
  for (const trial of kept) trial.isTrial = false;
  const done = new Set(kept.map(({ item }) => item.standing));

  const placed = await placeClaims(
    space,
    claims.filter((claim) => !done.has(claim)),
    claims.filter((claim) => done.has(claim)).flatMap(statedRuns),
    { signal: progress.signal, onRead: () => progress.advance(0, PLACING) },
  );
  const rest = items.flatMap((item) => {
    const outcome = isClaim(item.standing) ? placed.get(item.standing) : item.standing;
    return outcome ? [attemptAt(space, tree, item, outcome, false)] : [];
  });
  await save(rest, tree, saver);
  return [...kept, ...rest].flatMap((one) => recoveredBy(space, one, saver));
}

async function save(attempts: readonly Attempt[], tree: FolderTree, saver: Saver): Promise<void> {
  await saver.requireRoom(attempts.map(({ job }) => job));
  for (const { item, outcome, job } of attempts) {
    const { state, reason } = outcome;
    if (item.entry.isFolder && state === "intact") await tree.folderFor(item.place);
    else if (sizeOfCopy(job) > 0 || state === "intact") await saver.add(job);
    else saver.list(job.key, { ...job.origin, state, reason, ...NOT_COPIED });
  }
  await saver.drain();
}

function attemptAt(
  space: DeletedSpace,
  tree: FolderTree,
  item: DeletedItem,
  placed: Outcome,
  isTrial: boolean,
): Attempt {
  const { place, entry, standing } = item;
  const data = dataOf(space, placed.runs, entry.size, entry);
  const isCutShort = data.missingBytes > 0;
  const outcome: Outcome = isCutShort
    ? { ...placed, state: "uncertain", reason: cutShortReason(data) }
    : placed;
  const path = pathOf(place);
  const { partition, region } = space;
  const job: CopyJob = {
    ...data,
    key: keyOf(data.extents, "deleted", region.offset, path, entry.slot, entry.modified?.local),
    origin: { kind: "deleted", partition, path, offset: data.offset, bytes: entry.size },
    name: entry.name,
    folder: () => tree.folderFor(place.parent),
    async decide(copy, verdict) {
      let judgement: Judgement = outcome;
      if (!isClaim(standing)) judgement = faultIn(verdict) ?? outcome;
      else if (!isCutShort) judgement = await judgeDeleted(standing, outcome, copy, verdict);
      const { state, reason } = judgement;
      if (attempt.isTrial && state !== "intact") return null;
      const name = state === "overwritten" ? withRemark(entry.name, "overwritten") : entry.name;
      return { name, times: timesOf(entry), state, reason };
    },
  };
  const attempt = { item, outcome, job, isTrial };
  return attempt;
}

function recoveredBy(space: DeletedSpace, attempt: Attempt, saver: Saver): Recovered[] {
  const { item, outcome, job } = attempt;
  const file = saver.fileOf(job.key);
  if (job.extents.length === 0 || file?.savedAs === null) return [];
  const clusters = extentsOfRuns(space.heap, outcome.runs, Number.POSITIVE_INFINITY);
  const isChecked = isClaim(item.standing) && item.standing.opening === "fitting";
  return [
    {
      extents: job.extents,
      clusters: shiftExtents(clusters, space.region.offset),
      isSettled: isChecked && file?.state === "intact",
    },
  ];
}
