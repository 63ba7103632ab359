import { CLIP_FOLDER } from "../camera-card.js";
import type { Card, TrueFile } from "../card.js";
import { ALLOCATION, put, SET } from "../fields.js";
import { ALL, type Damage, damage, FAT } from "./damage.js";
import { deleteEntry, eraseEntry, farFreeCluster, markBad, middleOf } from "./edits.js";

const BROKEN = ["chain-broken", "chain-short", "clusters-marked-free"];
const LOST = ["lost-chain"];

/** One wrong link half-way along a file: in one piece, and again in fragments. */
function wrongLink(
  name: string,
  codes: string[],
  target: (card: Card, file: TrueFile) => number,
): Damage[] {
  return [true, false].map((oneRun) =>
    damage(oneRun ? name : `${name}-fragmented`, ALL, codes, (card) => {
      const file = card.victim({ chained: true, oneRun });
      card.link(middleOf(file), target(card, file));
    }),
  );
}

/** The size was last saved part-way through a recording. */
function interrupt(card: Card, file: TrueFile): void {
  const saved = 3 * card.geometry.clusterBytes;
  card.setSize(file, saved);
  // Content that decodes shows that the file goes on, so it is owed whole.
  if (file.decodes) return;
  card.orphans.push(file.bytes.subarray(saved));
  file.bytes = file.bytes.subarray(0, saved);
}

export const CHAIN_DAMAGE: readonly Damage[] = [
  ...wrongLink("loop", ["chain-loop"], (_, file) => file.clusters[0]),
  ...wrongLink("self-loop", ["chain-loop"], (_, file) => middleOf(file)),
  ...wrongLink("short-chain", ["chain-short"], (card) => card.endMark),
  ...wrongLink("out-of-range", ["chain-broken"], (card) => card.lastCluster + 5),
  ...wrongLink("link-to-one", ["chain-broken"], () => 1),
  ...wrongLink("link-zeroed", BROKEN, () => 0),
  ...wrongLink("link-to-free", BROKEN, farFreeCluster),
  ...wrongLink("link-to-bad", ["chain-broken"], (card) => markBad(card, farFreeCluster(card))),
  ...wrongLink(
    "cross-link",
    ["cross-link"],
    (card) => card.victim({ chained: true }).clusters.slice(-2)[0],
  ),
  ...wrongLink(
    "cross-link-to-start",
    ["cross-link"],
    (card) => card.victim({ chained: true }).clusters[0],
  ),
  ...wrongLink("cross-link-to-folder", ["cross-link"], (card) => card.entry("/DCIM").clusters[0]),

  damage("last-link-loops", ALL, ["chain-loop", "chain-long"], (card) => {
    const { clusters } = card.victim({ chained: true });
    card.link(clusters[clusters.length - 1], clusters[1]);
  }),
  damage("last-link-into-other-file", ALL, ["cross-link", "chain-long"], (card) => {
    const { clusters } = card.victim({ chained: true });
    card.link(clusters[clusters.length - 1], middleOf(card.victim({ chained: true })));
  }),
  damage("two-short-chains", ALL, ["chain-short"], (card) => {
    for (const oneRun of [true, false]) {
      card.link(middleOf(card.victim({ chained: true, oneRun })), card.endMark);
    }
  }),
  damage("chain-cut-twice", ALL, ["chain-short"], (card) => {
    const { clusters } = card.victim({ chained: true, oneRun: true });
    for (const cluster of [clusters[1], clusters[3]]) card.link(cluster, card.endMark);
  }),
  damage("stretch-gone-from-every-fat", ALL, BROKEN, (card) => {
    const { clusters } = card.victim({ chained: true, oneRun: true });
    for (const cluster of clusters.slice(2, -2)) card.link(cluster, 0);
  }),
  damage("chain-gone-from-every-fat", ALL, BROKEN, (card) => {
    for (const cluster of card.victim({ chained: true, oneRun: true }).clusters) {
      card.link(cluster, 0);
    }
  }),
  damage("neighbours-gone-from-every-fat", FAT, BROKEN, (card) => {
    for (const clip of card.filesUnder(card.entry(CLIP_FOLDER))) {
      for (const cluster of card.touch(clip).clusters) card.link(cluster, 0);
    }
  }),
  damage("twin-entries", ALL, ["cross-link"], (card) => {
    // Both sizes fit the one chain, so each must end up with a copy of it.
    const original = card.victim({ chained: true });
    const twin = card.victim({ chained: true }, "moved");
    card.setFirstCluster(twin, original.clusters[0]);
    card.setSize(twin, original.size);
  }),
  damage("first-cluster-out-of-range", ALL, [...BROKEN, "entry-damaged"], (card) =>
    card.setFirstCluster(card.victim({}, "moved"), card.lastCluster + 9),
  ),
  damage("size-too-large", ALL, BROKEN, (card) => {
    const file = card.victim({ chained: true }, "padded");
    card.setSize(file, file.size + 5000 * card.geometry.clusterBytes);
  }),

  damage("zero-size", ALL, ["size-zero"], (card) =>
    card.setSize(card.victim({ chained: true }, "padded"), 0),
  ),
  damage("chain-long", ALL, ["chain-long"], (card) =>
    interrupt(card, card.victim({ chained: true })),
  ),
  damage("contiguous-tail-leaked", ["exfat"], ["chain-long", ...LOST], (card) =>
    interrupt(card, card.victim({ chained: false })),
  ),
  damage("lost-chain", ALL, LOST, (card) =>
    deleteEntry(card, card.victim({ oneRun: true }, "moved")),
  ),
  damage("lost-chain-fragmented", ALL, LOST, (card) =>
    deleteEntry(card, card.victim({ oneRun: false }, "moved")),
  ),
  damage("lost-chain-without-trace", ALL, LOST, (card) =>
    eraseEntry(card, card.victim({}, "moved")),
  ),
  damage("lost-chain-that-loops", ALL, LOST, (card) => {
    const file = card.victim({ chained: true, oneRun: true }, "moved");
    eraseEntry(card, file);
    card.link(file.clusters[file.clusters.length - 1], file.clusters[0]);
  }),
  damage("three-clips-never-closed", ALL, [...LOST, "size-zero"], (card) => {
    for (const clip of card.filesUnder(card.entry(CLIP_FOLDER))) {
      card.setSize(card.touch(clip, "moved"), 0);
      card.setFirstCluster(clip, 0);
      if (card.isExfat) card.editEntry(clip, (set) => put(set, SET.flags, ALLOCATION.possible));
    }
  }),
  damage("blank-cluster-marked-used", ALL, ["lost-space", ...LOST], (card) => {
    const cluster = farFreeCluster(card);
    card.link(cluster, card.endMark);
    card.mark([cluster], true);
  }),
];
