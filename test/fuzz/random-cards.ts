import fc from "fast-check";
import type { CardType, FileSpec } from "../support/cards/index.js";

const FOLDERS = [
  "",
  "/DCIM",
  "/DCIM/102NIKON",
  "/PRIVATE/M4ROOT/CLIP",
  "/Фото и видео",
  "/A/B/C/D/E",
];
const NAMES = [
  "DSC_#.JPG",
  "C#.MP4",
  "#",
  "a longer name, number #.jpeg",
  "été #.cr2",
  "写真#.nef",
];

const file = fc.record({
  folder: fc.constantFrom(...FOLDERS),
  name: fc.constantFrom(...NAMES),
  size: fc.oneof(fc.integer({ min: 0, max: 6000 }), fc.constantFrom(0, 512, 1024, 4096)),
  content: fc.constantFrom("jpeg", "mp4", "noise"),
  placement: fc.constantFrom("contiguous", "fragmented", "backwards", "in-gaps"),
  chained: fc.boolean(),
  deleted: fc.constantFrom(false, false, false, true),
});

const tree = fc.array(file, { maxLength: 20, size: "max" }).map((files) =>
  files.map(
    ({ folder, name, ...rest }, index): FileSpec => ({
      path: `${folder}/${name.replace("#", `${index}`)}`,
      ...rest,
    }),
  ),
);

/** Options for a camera card with a random tree beside the usual files. */
export function cardOptions(type: CardType) {
  return fc.record(
    {
      extraFiles: tree,
      seed: fc.integer({ min: 1, max: 1_000_000 }),
      decodes: fc.boolean(),
      scatter: fc.boolean(),
      table: fc.constantFrom("none", "mbr"),
      clusterBytes: fc.constantFrom(512, 1024),
      clusters: fc.constant(type === "fat16" ? 4200 : 2100),
    },
    { noNullPrototype: true },
  );
}
