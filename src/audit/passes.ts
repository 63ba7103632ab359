import { placeFiles } from "../reassemble/place-files.js";
import { UnownedFragments } from "../reassemble/tables/unowned-fragments.js";
import { difference } from "../scan/bulk-bits.js";
import type { AuditContext } from "./evidence/context.js";
import { findDeletedEntries } from "./evidence/deleted-entries.js";
import { distrustGarbledLinks } from "./evidence/garbled-links.js";
import { claimIntactChains } from "./route/intact-chains.js";
import { gatherLeftovers } from "./route/leftovers.js";
import { dropOverwritten } from "./route/overwritten.js";
import { Ownership } from "./route/ownership.js";
import { findTailStarts } from "./route/tail-starts.js";
import { adoptLostFolders } from "./walk/lost-folders.js";
import type { Walk } from "./walk/walk.js";

/**
 * The passes of an audit, in order. None of them writes to the card.
 *
 * Pass 1 (open-context.ts) has read the FATs, and pass 8 (conclude.ts) turns the result into
 * findings. The passes here hand on two things besides what they return: `context.owned`, to which
 * each adds the clusters that it gives out, and `context.links`, in which each marks the links that
 * it has proved right or wrong.
 *
 * The walk has its root open. `interrupted` says that the volume was not closed properly.
 */
export async function decideOwnership(
  context: AuditContext,
  walk: Walk,
  interrupted: boolean,
): Promise<Ownership> {
  const { links, content } = context;

  // Pass 2 reads the folders. It claims each file whose chain fits its size, and lists the others
  // as troubled. A healthy card ends here.
  await walk.run();
  const soundCount = walk.fileCount + walk.folders.length - walk.claims.troubled.size;
  for (const folder of walk.folders) links.confirmChain(folder.runs);
  links.weigh(context.owned);
  if (walk.claims.troubled.size === 0 && !difference(context.allocated, context.owned)) {
    return new Ownership(context, walk, soundCount);
  }

  // Pass 3 reads the links that no file has claimed, and stops believing those that are garbage.
  distrustGarbledLinks(context);

  // Pass 4 reads the start of unowned clusters, and adds the folders among them to the walk.
  await adoptLostFolders(context, walk);
  for (const folder of walk.folders) links.confirmChain(folder.runs);

  // Pass 5 reads the deleted entries, and returns those that still describe lost data.
  const deleted = findDeletedEntries(context, walk.folders);
  await dropOverwritten(context, deleted, walk.files());

  // Pass 6 reads the troubled files, and returns the clusters of each.
  const troubled = [...walk.claims.troubled];
  const fragments = new UnownedFragments(context, troubled);
  for (const { start } of fragments.heads()) await content.look(start);
  for (const { first } of troubled) if (context.heap.has(first)) await content.look(first);
  const intact = await claimIntactChains(context, fragments, troubled);
  const routes = (await placeFiles(context, walk.claims, deleted)).routes;
  const ownedByFiles = context.owned.clone();

  // Pass 7 reads what is still in use and nobody's, and returns it as files to save.
  const tailStarts = await findTailStarts(context, walk, routes, interrupted);
  for (const first of deleted.keys()) {
    if (tailStarts.get(first)?.contiguous) tailStarts.delete(first);
  }
  const rest = await gatherLeftovers(context, tailStarts, deleted);
  const leftovers = { ...rest, chains: [...intact, ...rest.chains] };
  for (const { runs } of leftovers.chains) links.confirmChain(runs);
  return new Ownership(context, walk, soundCount, { routes, leftovers, ownedByFiles });
}
