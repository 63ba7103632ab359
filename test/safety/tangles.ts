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
