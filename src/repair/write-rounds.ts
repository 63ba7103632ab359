import type { Edits } from "../audit/fixes/edits.js";
import { Bitmap, type Run } from "../scan/bitmap.js";

type Chain = readonly Run[];

/** Some of the chains to write, and those that must stay as they are until these are in place. */
export interface WriteRound {
  readonly ready: readonly Chain[];
  readonly waiting: readonly Chain[];
}

/** Each round costs several flushes. What is still tangled after these goes in one. */
const MAX_ROUNDS = 8;

/**
 * A file that is getting its own copy of some clusters still reads through their links. So the file
 * that keeps those clusters waits, and changes their links only once the other has left.
 */
export function* roundsOf(edits: Edits): Generator<WriteRound> {
  const folders = new Set([...edits.folderEditors.keys()].map(({ first }) => first));
  let pending: Chain[] = [...edits.chains.values()];
  for (let round = 1; round < MAX_ROUNDS && edits.copies.length > 0; round++) {
    const shared = stillShared(edits, pending);
    // Entries that are added to a folder show only once its chain is written.
    const mustWait = (chain: Chain): boolean =>
      !folders.has(chain[0].start) && shared.hasAnyOf(chain);
    const waiting = pending.filter(mustWait);
    if (waiting.length === 0 || waiting.length === pending.length) break;
    yield { ready: pending.filter((chain) => !mustWait(chain)), waiting };
    pending = waiting;
  }
  yield { ready: pending, waiting: [] };
}

/** The clusters that these chains have copies of. */
export function stillShared({ copies, context }: Edits, chains: readonly Chain[]): Bitmap {
  const inChains = new Bitmap(context.heap.end);
  inChains.addRuns(chains.flat());
  const shared = new Bitmap(context.heap.end);
  for (const { from, to } of copies) {
    if (inChains.has(to[0].start)) shared.addRuns([from]);
  }
  return shared;
}
