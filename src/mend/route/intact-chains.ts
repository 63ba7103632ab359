import { splitName } from "../../volume/names.js";
import type { Entry } from "../../volume/tree.js";
import type { Piece, Pool } from "../evidence/pool.js";
import type { Ground } from "../ground.js";
import { claimChain, type Leftover } from "./leftovers.js";

const JPEG_NAME = /^\.(jpe?g|thm|mpo)$/i;

/**
 * A folder can be older than the FAT, so that its entries point into a newer file. Claims each
 * chain that is whole and shows what it is, where such entries would otherwise cut it up.
 */
export async function claimIntactChains(
  ground: Ground,
  pool: Pool,
  troubled: readonly Entry[],
): Promise<Leftover[]> {
  const byFirst = new Map(troubled.map((entry) => [entry.first, entry]));
  const passed = new Set<Piece>();
  const chains: Leftover[] = [];
  for (const head of pool.pieces) {
    const entry = byFirst.get(head.start);
    if (head.waysIn > (entry ? 1 : 0)) continue;
    const inner = innerStarts(pool, head, passed);
    if (inner.length === 0 || !(await isAnothers(ground, head, entry))) continue;
    for (const cluster of inner) await ground.content.look(cluster);
    if (inner.some((cluster) => ground.content.startsSomething(cluster))) continue;
    chains.push({ runs: claimChain(ground, pool, head) });
  }
  return chains;
}

/** Where entries point into a chain that ends properly. Empty for any other chain. */
function innerStarts(pool: Pool, head: Piece, passed: Set<Piece>): number[] {
  const starts: number[] = [];
  for (let piece: Piece | undefined = head; piece && !passed.has(piece); ) {
    passed.add(piece);
    if (piece !== head && piece.startsFile) starts.push(piece.start);
    if (piece.ends) return starts;
    piece = pool.pieceAt(piece.exits[0]);
  }
  return [];
}

/** It starts like a file, and not like the one whose entry points at it. */
async function isAnothers(ground: Ground, head: Piece, entry: Entry | undefined): Promise<boolean> {
  const { extension } = await ground.content.look(head.start);
  if (!extension || !entry) return extension !== null;
  const [, named] = splitName(ground.format.recordOf(entry).name);
  return JPEG_NAME.test(named) !== JPEG_NAME.test(`.${extension}`);
}
