import { middleOf } from "../../test/support/cards/damage/edits.js";
import type { Card, FileSpec } from "../../test/support/cards/index.js";
import { cardmend } from "../built-program.js";
import { printTable, type Row } from "../markdown-table.js";
import { builtCard, KIB, photos } from "./cards.js";
import { milliseconds, NODE_ALONE, race, ratio, verdict } from "./measure.js";

const CLUSTER_BYTES = 4 * KIB;
const FACTOR = 10;
/** "About ten times", with room for noise. */
const MOST_GROWTH = 12;
const FAULTS_LEFT = 4;

interface Series {
  readonly what: string;
  /** The smaller card's count. */
  readonly count: number;
  /** The room that each takes, in clusters. The card grows with its contents. */
  readonly clustersEach: number;
  files(count: number): FileSpec[];
  damage?(card: Card): void;
}

function smallPhotos(count: number): FileSpec[] {
  return photos(count, (index) => ({ size: (16 + (index % 32)) * CLUSTER_BYTES - 1 }));
}

const SERIES: readonly Series[] = [
  { what: "files", count: 20_000, clustersEach: 40, files: smallPhotos },
  {
    what: "fragments",
    count: 100_000,
    clustersEach: 5,
    // The builder's fragments average 2.5 clusters.
    files: (count) =>
      photos(100, () => ({ size: (count / 100) * 2.5 * CLUSTER_BYTES, placement: "fragmented" })),
  },
  {
    what: "broken chains",
    count: 1000,
    clustersEach: 70,
    files: smallPhotos,
    damage: (card) => {
      for (const file of card.files) card.link(middleOf(file), card.endMark);
    },
  },
  {
    what: "files, first FAT zeroed",
    count: 10_000,
    clustersEach: 40,
    files: smallPhotos,
    damage: (card) => card.fill(card.geometry.fatOffsets[0], card.geometry.fatBytes, 0),
  },
];

function rowsOf({ what, count, clustersEach, files, damage }: Series, runs: number): Row[] {
  const counts = [count, count * FACTOR];
  const cards = counts.map((n) =>
    builtCard(
      `${n} ${what}`,
      () => ({
        type: "fat32",
        clusterBytes: CLUSTER_BYTES,
        clusters: n * clustersEach,
        files: files(n),
      }),
      damage,
    ),
  );
  const commands = damage ? ["audit", "repair --dry-run"] : ["audit"];
  return commands.map((command) => {
    const contenders = cards.map(({ path }) => ({
      command: cardmend(...command.split(" "), path),
      exitCode: damage ? FAULTS_LEFT : 0,
    }));
    const [small, large, start] = race([...contenders, NODE_ALONE], runs);
    const growth = (large - start) / (small - start);
    const sizes = counts.map((n) => n.toLocaleString("en-US")).join(" to ");
    return [
      `${sizes} ${what}`,
      command,
      milliseconds(small),
      milliseconds(large),
      verdict(ratio(growth), growth <= MOST_GROWTH),
    ];
  });
}

export function benchGrowth(runs: number): void {
  printTable(
    "Ten times the work",
    ["from, to", "command", "small", "large", `growth less Node's start (${MOST_GROWTH}x)`],
    SERIES.flatMap((series) => rowsOf(series, runs)),
  );
}
