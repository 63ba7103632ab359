import { formatBytes, formatNumber } from "../../base/wording.js";
import type { FindingCode } from "../../findings/catalogue.js";
import { isFault } from "../../findings/finding.js";
import type { CheckedVolume } from "../../fs/common/checked-volume.js";
import { percentInUse } from "../../fs/common/space.js";
import { html, type Markup } from "./markup.js";

interface Figure {
  readonly name: string;
  readonly stored: number | null;
  readonly recomputed: number | null;
  /** The faults that mean that the stored figure is wrong. */
  readonly faults: readonly FindingCode[];
  format(value: number): string;
}

/** What the card holds, and what it says of itself beside what the check worked out. */
export function renderFigures(volume: CheckedVolume): Markup {
  const { clusters, freeClusters, clusterBytes } = volume.summary;
  const totals = [
    ["Files", volume.contents ? formatNumber(volume.contents.fileCount) : "not counted"],
    ["Used", formatBytes((clusters - freeClusters) * clusterBytes)],
    ["Free", formatBytes(freeClusters * clusterBytes)],
    ["Clusters", `${formatNumber(clusters)} × ${formatNumber(clusterBytes)} bytes`],
  ].map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  const rows = figuresOf(volume).map(
    (figure) => html`<tr>
      <th scope="row">${figure.name}</th>
      <td>${figure.stored === null ? "not stored" : figure.format(figure.stored)}</td>
      <td>${figure.recomputed === null ? "none" : figure.format(figure.recomputed)}</td>
      <td>${judge(figure, volume)}</td>
    </tr>`,
  );
  return html`<dl class="totals">${totals}</dl>
    <table class="figures">
      <thead><tr><td></td><th>Stored on the card</th><th>Recomputed</th><td></td></tr></thead>
      <tbody>${rows}</tbody>
    </table>`;
}

function figuresOf({ summary, heap, volumeLayout: { stored } }: CheckedVolume): Figure[] {
  const { freeClusters, clusterBytes } = summary;
  if (summary.type === "exfat") {
    return [
      {
        name: "Space in use",
        stored: stored.percentInUse,
        recomputed: percentInUse(heap, summary),
        faults: [],
        format: (percent) => `${percent}%`,
      },
    ];
  }
  return [
    {
      name: "Free clusters",
      stored: stored.freeClusters,
      recomputed: freeClusters,
      faults: ["free-count-wrong", "fsinfo-damaged"],
      format: (count) => `${formatNumber(count)} (${formatBytes(count * clusterBytes)})`,
    },
    {
      name: "Next free cluster",
      stored: stored.nextFree,
      recomputed: summary.firstFree,
      faults: ["next-free-invalid", "fsinfo-damaged"],
      format: formatNumber,
    },
  ];
}

function judge({ stored, recomputed, faults }: Figure, { findings }: CheckedVolume): Markup {
  if (findings.some((finding) => isFault(finding) && faults.includes(finding.code))) {
    return html`<strong class="wrong">✗ wrong</strong>`;
  }
  if (stored === null) return html``;
  return stored === recomputed ? html`✓ agrees` : html`differs, harmlessly`;
}
