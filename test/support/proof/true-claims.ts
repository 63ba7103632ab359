import type { Finding } from "../../../src/findings/finding.js";
import { type Card, mountCard, readFiles, sameBytes, startsWith } from "../cards/index.js";
import type { Medium } from "../cards/medium.js";

/** The findings whose fix decides what a file holds. */
const PLACING = [
  "chain-broken",
  "chain-short",
  "chain-loop",
  "chain-long",
  "cross-link",
  "size-zero",
];

/**
 * Call it before the repair, and what it returns after. That lists each photo that is wrong under
 * a fix called certain, and each whose bytes and entry were there and which is now in free space.
 */
export function watchClaims(card: Card) {
  const photos = card.files.filter((file) => file.decodes);
  const survivors = photos.filter(
    ({ slots, slotBytes, clusters, bytes }) =>
      sameBytes(card.readSlots(slots), slotBytes) && startsWith(card.readClusters(clusters), bytes),
  );
  return (faults: readonly Finding[], repaired: Medium | Uint8Array) => {
    const { offset } = card.geometry;
    const files = readFiles(repaired, offset);
    const free = new Set(mountCard(repaired, offset)?.freeClusters());
    const isCertain = (path: string) =>
      faults.some(
        (one) => one.path === path && one.certainty === "certain" && PLACING.includes(one.code),
      );
    // An entry that was made to point at another photo, with that photo's size, is that photo's.
    const isSomePhoto = (path: string) =>
      photos.some(({ bytes }) => sameBytes(files.get(path), bytes));
    const wrong = photos.filter((file) => {
      if (!isCertain(file.path) || !files.has(file.path)) return false;
      return survivors.includes(file)
        ? !sameBytes(files.get(file.path), file.bytes)
        : !isSomePhoto(file.path);
    });
    const freed = survivors.filter(({ clusters }) => clusters.some((cluster) => free.has(cluster)));
    return [
      ...wrong.map(({ path }) => `${path} is called certain, and is not the original`),
      ...freed.map(({ path }) => `${path} lies in free space`),
    ];
  };
}
