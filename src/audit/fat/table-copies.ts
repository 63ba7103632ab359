import { countOf, formatNumber } from "../../base/wording.js";
import { certain, guess, type Problem } from "../../fs/common/problems.js";
import type { TableHeader } from "../../fs/fat/table-header.js";
import type { FatTask } from "../../fs/fat/tasks.js";
import type { Links } from "../evidence/links.js";
import type { Ownership } from "../route/ownership.js";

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
