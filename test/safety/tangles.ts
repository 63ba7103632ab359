import { scribbleOn } from "../fuzz/scribble.js";
import { seededRandom } from "../support/cards/content.js";
import { buildCard, sequence } from "../support/cards/index.js";

const FILES = 12;
const FOLDERS = ["/DCIM", "/DCIM/100CANON", "/DCIM/100CANON/EDITS"];
const PLACEMENTS = ["contiguous", "contiguous", "fragmented", "backwards"];
const TARGETS = ["link", "link", "firstCluster", "firstCluster", "slot", "entry"];

/**
 * A card on which the order of writes matters most: files run into each other, their entries lie
 * across sectors, and a folder must grow to take one more.
 */
export function tangledCard(type, seed: number) {
  const random = seededRandom(seed);
  const pick = (items) => items[random(0, items.length - 1)];
  const files = sequence(1, FILES).map((number) => ({
    path: `${pick(FOLDERS)}/${"long name ".repeat(random(0, 4))}${number}.JPG`,
    size: random(1, 30 * 512),
    placement: pick(PLACEMENTS),
    chained: pick([true, true, false]),
  }));
  const damage = sequence(1, random(2, 6)).map(() => ({
    target: pick(TARGETS),
    where: random(0, 1e6),
    seed: random(0, 1e6),
    length: pick([1, 2, 4]),
  }));
  return scribbleOn(buildCard({ type, files, seed, spareSlots: 0 }), damage);
}

/** Entries of three slots, with `path` sixth: on exFAT its set starts in a sector's last slot. */
function fullFolderAround(path: string, entry: object) {
  const parent = path.slice(0, path.lastIndexOf("/"));
  const others = sequence(1, 9).map((number) => ({ path: `${parent}/${number}.JPG`, size: 700 }));
  return [...others.slice(0, 5), { path, ...entry }, ...others.slice(5)];
}

/**
 * Two photos that both read whole from one chain, one of them from only a part. On exFAT their
 * entries, and those of their folders, lie across sectors, in folders with no room for another.
 */
export function overlappingTwins(type, shorter: "first" | "second", skipped: number) {
  const random = seededRandom(1);
  const long = new Uint8Array(200 * 512).map(() => random(0, 255));
  const short = long.subarray(skipped * 512, 150 * 512);
  const contents = shorter === "first" ? [short, long] : [long, short];
  const files = ["/A", "/B"].flatMap((top, index) => [
    ...fullFolderAround(`${top}/DCIM`, { folder: true }),
    ...fullFolderAround(`${top}/DCIM/TWIN.JPG`, { content: contents[index], chained: true }),
  ]);
  const card = buildCard({ type, files, spareSlots: 0 });
  const twins = card.files.filter(({ path }) => path.endsWith("TWIN.JPG"));
  const [part, whole] = twins.toSorted((a, b) => a.size - b.size);
  card.setFirstCluster(part, whole.clusters[skipped]);
  // With a sound chain the longer one would keep every cluster, and need no link changed.
  card.link(whole.clusters.at(-1), part.clusters[1]);
  return card;
}
