import type { Card, TrueFile } from "./card.js";
import { sameBytes, startsWith } from "./medium.js";

export type SeenFiles = ReadonlyMap<string, Uint8Array>;

export function opensSomeFile(seen: SeenFiles, bytes: Uint8Array): boolean {
  return [...seen.values()].some((other) => startsWith(other, bytes));
}

/** The files that read back exactly, under their own paths. */
export function wholeFiles(card: Card, seen: SeenFiles): TrueFile[] {
  return card.files.filter((file) => sameBytes(seen.get(file.path), file.bytes));
}

function hasMetFate(file: TrueFile, seen: SeenFiles): boolean {
  switch (file.fate) {
    case "in-place":
      return sameBytes(seen.get(file.path), file.bytes);
    case "padded":
      return startsWith(seen.get(file.path), file.bytes);
    case "moved":
      return opensSomeFile(seen, file.bytes);
    case "forfeit":
      return true;
  }
}

/** What a repair owed and did not deliver, in words. Empty if every photo was kept. */
export function losses(card: Card, seen: SeenFiles): string[] {
  const files = card.files.filter((file) => !hasMetFate(file, seen));
  const orphans = card.orphans.filter((bytes) => !opensSomeFile(seen, bytes));
  return [
    ...files.map((file) => `${file.path} is not ${file.fate}`),
    ...orphans.map((bytes) => `${bytes.length} bytes without an entry were not saved`),
  ];
}
