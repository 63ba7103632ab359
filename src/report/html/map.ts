import { formatBytes } from "../../base/wording.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { CardMap, type CellState, isTrouble } from "../card-map.js";
import { renderMapData } from "./map-data.js";
import { html, type Markup } from "./markup.js";

const COLUMNS = 64;
const MOST_ROWS = 20;
const FEWEST_ROWS = 2;
/** The side of a cell in the drawing's units. The shapes below are drawn for it. */
const CELL = 12;

const SQUARE = "m.5.5h11v11h-11z";
const HINT_RING = "m-1.5 6a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0-15 0";

/** Each state has a shape of its own, drawn from a cell's corner, so colour is never needed. */
const LOOKS: Record<CellState, { readonly words: string; readonly sign?: string }> = {
  used: { words: "Used" },
  "partly-used": { words: "Partly used", sign: "m.5 6h11v5.5h-11z" },
  free: { words: "Free" },
  damaged: { words: "Damaged file", sign: "m6 2.7v3.8m0 2.7v.1" },
  lost: { words: "Lost data", sign: "m4.1 4.3c0-2.4 3.8-2.4 3.8 0c0 1.4-1.9 1.3-1.9 2.8m0 2.3v.1" },
  bad: { words: "Bad cluster", sign: "m3.5 3.5l5 5m0-5l-5 5" },
};
const STATES = Object.keys(LOOKS) as CellState[];

/** The map is whole without the page's script, which only adds the names. */
export function renderMap(volume: CheckedVolume, share: number): Markup {
  const { contents, heap } = volume;
  if (!contents) return html`<p>A quick check reads no folder, so there is no map.</p>`;
  const mostRows = Math.max(FEWEST_ROWS, Math.floor(MOST_ROWS * share));
  const map = new CardMap(volume, contents, COLUMNS * mostRows);
  const rows = Math.ceil(map.states.length / COLUMNS);
  const cellBytes = Math.round(heap.bytes / map.states.length);
  const shapes = STATES.map((state) =>
    drawCells(
      state,
      map.states.flatMap((found, cell) => (found === state ? cornerOf(cell) : [])),
    ),
  );

  return html`<figure class="map">
    <figcaption class="quiet">
      The card from start to end, read like lines of text. Each square is about
      ${formatBytes(cellBytes)}.
    </figcaption>
    <svg class="cells" viewBox="0 0 ${COLUMNS * CELL} ${rows * CELL}" role="img"
      aria-label="Map of the card">
      ${shapes}
      ${map.hintCell !== null && drawHint(cornerOf(map.hintCell))}
      <rect class="cursor" width="${CELL}" height="${CELL}"/>
    </svg>
    ${renderLegend()}
    <div class="probe" hidden>
      <div class="readout" role="status">
        <p class="quiet">Point at a square, tap it, or use the arrow keys, to see its files.</p>
      </div>
      ${map.states.some(isTrouble) && html`<button type="button">Next problem</button>`}
    </div>
    <script type="application/json">${renderMapData(volume, contents, map, COLUMNS, share)}</script>
  </figure>`;
}

function cornerOf(cell: number): string {
  return `M${(cell % COLUMNS) * CELL} ${Math.floor(cell / COLUMNS) * CELL}`;
}

function drawCells(state: CellState, corners: readonly string[]): Markup {
  if (corners.length === 0) return html``;
  const { sign } = LOOKS[state];
  const atEach = (shape: string): string => corners.map((corner) => corner + shape).join("");
  return html`<g class="${state}">
    <path d="${atEach(SQUARE)}"/>${sign && html`<path class="mark" d="${atEach(sign)}"/>`}
  </g>`;
}

function drawHint(corner: string): Markup {
  const ring = corner + HINT_RING;
  return html`<g class="hint"><path class="halo" d="${ring}"/><path d="${ring}"/></g>`;
}

function renderLegend(): Markup {
  const item = (drawing: Markup, words: string): Markup =>
    html`<li><svg viewBox="0 0 ${CELL} ${CELL}" aria-hidden="true">${drawing}</svg>${words}</li>`;
  const corner = cornerOf(0);
  return html`<ul class="legend">
    ${STATES.map((state) => item(drawCells(state, [corner]), LOOKS[state].words))}
    ${item(drawHint(corner), "Next-free hint")}
  </ul>`;
}
