import type { Links } from "../audit/evidence/links.js";
import { roundDown } from "../base/bytes.js";
import type { PhasedWriter } from "../fs/common/checked-volume.js";
import { groupBy } from "../fs/common/group-by.js";
import { PAGE_ENTRIES, TablePage } from "../fs/common/table-editor.js";
import { FREE, INVALID } from "../scan/link-table.js";

/** Makes the copies agree, one after another, so that a cut always leaves one of them whole. */
export async function mergeCopies(writer: PhasedWriter, links: Links): Promise<void> {
  const { region } = writer;
  const { place } = links.scan;
  const pages = differingPages(links);
  const read = (copy: number, first: number): Promise<TablePage> =>
    TablePage.read(region, place, copy, first);

  writer.beginPhase("merge allocation table 1");
  for (const [first, blocks] of pages) {
    const copies = await Promise.all(place.copies.map((_, copy) => read(copy, first)));
    for (const block of blocks) {
      const [start, end] = links.clustersOf(block);
      for (let cluster = start; cluster < end; cluster++) {
        const source = sourceOf(links, cluster);
        if (source > 0) copies[0].store(cluster, copies[source].stored(cluster));
        else if (source < 0) copies[0].set(cluster, FREE);
      }
    }
    await copies[0].write(region, 0);
  }
  for (let copy = 1; copy < place.copies.length; copy++) {
    writer.beginPhase(`merge allocation table ${copy + 1}`);
    for (const first of pages.keys()) await (await read(0, first)).write(region, copy);
  }
}

/** The differing blocks, by the first cluster of their page. */
function differingPages(links: Links): Map<number, number[]> {
  return groupBy(links.differingBlocks(), (block) => {
    const [start] = links.clustersOf(block);
    return roundDown(start, PAGE_ENTRIES);
  });
}

/** The copy that has a cluster's entry right, or -1 if it should be free and none has it so. */
function sourceOf(links: Links, cluster: number): number {
  const { confirmed, tables, used } = links;
  for (let copy = 0; copy < confirmed.length; copy++) {
    if (confirmed[copy].has(cluster)) return copy;
  }
  if (!used.has(cluster)) return tables.findIndex((table) => !table.used.has(cluster));
  const value = links.likeliest(cluster);
  return tables.findIndex((table) =>
    value === FREE || value === INVALID ? table.used.has(cluster) : table.get(cluster) === value,
  );
}
