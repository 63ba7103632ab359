import type { Survey } from "../ownership.js";

/** How many things were looked for, and how many were where the volume's figures put them. */
export interface Landmarks {
  readonly sought: number;
  readonly found: number;
}

const MAX_FILES = 64;

/**
 * Chains fit their sizes wherever the data area is taken to start, so only content can tell whether
 * it does start there: folders that name their own cluster, and files that start with a signature.
 */
export async function findLandmarks(survey: Survey): Promise<Landmarks> {
  const { ground, walk, leftovers } = survey;
  const { format, content, heap } = ground;
  const subfolders = format.reservedSlots > 0 ? walk.folders.slice(1) : [];
  let found = subfolders.filter(({ bytes, first }) =>
    format.isLinked(bytes, first, format.parentOf(bytes) ?? 0),
  ).length;
  const firsts = leftovers.chains.slice(0, MAX_FILES).map(({ runs }) => runs[0].start);
  for (const { first } of survey.files()) {
    if (heap.has(first) && firsts.push(first) >= 2 * MAX_FILES) break;
  }
  for (const first of firsts) if ((await content.look(first)).extension) found++;
  return { found, sought: subfolders.length + walk.dangling.size + firsts.length };
}
