import { join } from "node:path";
import { inScratchFolder, runTool } from "../../test/support/cards/judges.js";
import { cardmend } from "../built-program.js";
import { printTable } from "../markdown-table.js";

export interface Outcome {
  readonly photos: number;
  /** Those whose bytes open some file on the card, under any name. */
  readonly kept: number;
  readonly consistent: boolean;
}

/** One damaged card, which is made afresh for each tool. */
export interface Trial {
  readonly fault: string;
  /** Writes the card, and returns what judges it after a repair. */
  prepare(path: string): () => Outcome;
}

function attempt(trial: Trial, tool: string): Outcome {
  return inScratchFolder((folder) => {
    const path = join(folder, "card.img");
    const judge = trial.prepare(path);
    const ours = cardmend("repair", "--yes", "--journal", join(folder, "journals"));
    const [program, ...args] = tool === "cardmend" ? ours : tool.split(" ");
    runTool(program, [...args, path]);
    return judge();
  });
}

function isPerfect({ photos, kept, consistent }: Outcome): boolean {
  return kept === photos && consistent;
}

function describe({ photos, kept, consistent }: Outcome): string {
  return `${kept} of ${photos}${consistent ? "" : ", still damaged"}`;
}

/** Prints the photos that each tool keeps. Returns whether cardmend kept and mended everything. */
export function compare(
  title: string,
  trials: readonly Trial[],
  peers: readonly string[],
): boolean {
  const tools = ["cardmend", ...peers];
  const outcomes = trials.map((trial) => tools.map((tool) => attempt(trial, tool)));
  const total = (count: (outcome: Outcome) => number): number[] =>
    tools.map((_, tool) => outcomes.reduce((sum, row) => sum + count(row[tool]), 0));
  printTable(
    title,
    ["fault", ...tools],
    [
      ...trials.map((trial, index) => [trial.fault, ...outcomes[index].map(describe)]),
      // A card that does not mount still holds its photos, so they are not counted as lost.
      ["**cards on which no photo opens**", ...total(({ kept }) => Number(kept === 0))],
      ["**photos lost on the others**", ...total(({ photos, kept }) => kept && photos - kept)],
      ["**cards with every photo**", ...total(({ photos, kept }) => Number(kept === photos))],
      [
        `**and consistent**, of ${trials.length}`,
        ...total((outcome) => Number(isPerfect(outcome))),
      ],
    ],
  );
  return outcomes.every(([ours]) => isPerfect(ours));
}
