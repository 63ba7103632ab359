import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  CARD_TYPES,
  type CameraOptions,
  cameraCard,
  damagedCard,
  damageFor,
  damageNamed,
  losses,
  mountCard,
  readFiles,
  sameBytes,
} from "../support/cards/index.js";
import { readWithMtools, saveImage } from "../support/cards/judges.js";
import { expectFsckClean } from "../support/proof/expectations.js";
import { scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

// The test cards judge the product, so outside tools judge them.
const SHAPES: CameraOptions[] = [
  {},
  { scatter: true, table: "mbr", clusterBytes: 1024 },
  { sectorBytes: 2048 },
];

describe.for(CARD_TYPES)("a %s test card", (type) => {
  test.for(SHAPES)("is clean to fsck and to its own reader: %j", (shape, context) => {
    const card = cameraCard(type, shape);
    expect(mountCard(card.image).problems()).toEqual([]);
    expect(losses(card, readFiles(card.image))).toEqual([]);
    expectFsckClean(context, { volume: card.image.subarray(card.geometry.offset), type });
  });

  test("is changed by every damage in the catalogue", () => {
    const usual = cameraCard(type);
    const changesNothing = damageFor(type).filter((what) => {
      const healthy = what.needs ? cameraCard(type, what.needs) : usual;
      return sameBytes(damagedCard(what, type).image, healthy.image);
    });
    expect(changesNothing.map((what) => what.name)).toEqual([]);
  });

  test.for(["loop", "cross-link", "zero-size", "lost-chain", "chain-long"])(
    "shows its reader the harm of an unmended %s",
    (name) => {
      const card = damagedCard(damageNamed(name, type), type);
      expect(losses(card, readFiles(card.image))).toHaveLength(1);
      expect(mountCard(card.image).problems()).not.toEqual([]);
    },
  );
});

test.for([
  ["fat12", {}],
  ["fat16", {}],
  // mtools reads no FAT32 with fewer than 65,525 clusters.
  ["fat32", { clusters: 66_000 }],
] as const)("mtools reads every file of a %s test card", ([type, shape], context) => {
  needTools(context, "mcopy");
  const card = cameraCard(type, { ...shape, scatter: true, table: "mbr" });
  const path = saveImage(join(scratchFolder(), "card.img"), card.image);
  expect(losses(card, readWithMtools(path, card.geometry.offset))).toEqual([]);
});
