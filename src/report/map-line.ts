import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { CardMap, CELL_STATES, type CellState, isTrouble } from "./card-map.js";

const SYMBOLS: Record<CellState, string> = {
  free: "·",
  "partly-used": "▒",
  used: "█",
  lost: "?",
  damaged: "!",
  bad: "X",
};
const HINT_SYMBOL = "^";

export interface MapLine {
  /** The card from start to end, in brackets: `[████!██▒^·····]`. */
  readonly line: string;
  /** What the symbols in `line` mean. At most 72 columns. */
  readonly legend: string;
}

/** Draws a volume in at most `columns` characters. Null after a quick check. */
export function drawMapLine(volume: CheckedVolume, columns: number): MapLine | null {
  if (!volume.contents) return null;
  const { states, hintCell } = new CardMap(volume, volume.contents, columns - "[]".length);
  const symbols = states.map((state, cell) =>
    cell === hintCell && !isTrouble(state) ? HINT_SYMBOL : SYMBOLS[state],
  );

  const legend = CELL_STATES.filter((state) => symbols.includes(SYMBOLS[state])).map(
    (state) => `${SYMBOLS[state]} ${state.replace("-", " ")}`,
  );
  if (symbols.includes(HINT_SYMBOL)) legend.push(`${HINT_SYMBOL} next free`);
  return { line: `[${symbols.join("")}]`, legend: legend.join("  ") };
}
