import { roundDown } from "../../base/bytes.js";
import { countOf, formatNumber } from "../../base/wording.js";
import type { PhasedWriter } from "../../fs/common/checked-volume.js";
import { groupBy } from "../../fs/common/group-by.js";
import { certain, guess, type Problem } from "../../fs/common/problems.js";
import { PAGE_ENTRIES, TablePage } from "../../fs/common/table-editor.js";
import type { TableHeader } from "../../fs/fat/table-header.js";
import type { FatTask } from "../../fs/fat/tasks.js";
import { FREE, INVALID } from "../../scan/link-table.js";
import type { Links } from "../evidence/links.js";
import type { Ownership } from "../ownership.js";

export function tableProblems(
  links: Links,
  header: TableHeader,
  ownership: Ownership | null,
): Problem<FatTask>[] {
  const problems: Problem<FatTask>[] = [];
  if (header.isWrong) {
    const detail = "The allocation table does not start with the marks that it should.";
    problems.push({
      code: "fat-header-wrong",
      detail,
      fix: certain("Write those marks anew.", "header"),
    });
  }
  const blocks = [...links.differingBlocks()];
  if (blocks.length === 0 && (!header.differs || header.isWrong)) return problems;
  const tables = `${links.scan.tables.length} tables of where each file lies`;
  const weigh = ownership?.walk.claims.hadRivalFits ? guess : certain;
  problems.push({
    code: "fat-copies-differ",
    detail: `The card's ${tables} differ ${placeOfDifferences(links, blocks)}.`,
    fix: weigh(
      "Merge them, taking each entry from the copy that agrees with the folders and file sizes.",
      "merge",
    ),
  });
  return problems;
}

function placeOfDifferences(links: Links, blocks: readonly number[]): string {
  if (blocks.length === 0) return "in their first entries";
  const [first] = links.clustersOf(blocks[0]);
  return `in ${countOf(blocks.length, "place")}, the first near cluster ${formatNumber(first)}`;
}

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
