import { describe, expect, test } from "vitest";
import {
  type CameraOptions,
  type CardType,
  damagedCard,
  damageFor,
  damageNamed,
  odditiesFor,
  readFiles,
  wholeFiles,
} from "../cards/index.js";
import {
  expectFsckClean,
  expectHealthy,
  expectOneOf,
  expectSound,
  findingsOf,
  proveRepair,
} from "./expectations.js";
import { WatchedCard } from "./watched-card.js";

/** fsck.fat refuses a FAT that is too small, which systems mount and a repair leaves alone. */
const SMALL_FAT = /^Filesystem has \d+ clusters but only space for \d+ FAT entries/;

/**
 * Puts a format through the whole catalogue: plain and with the options in `varied`, each
 * with photos that decode and with noise, where only the tables can help.
 */
export function describeCatalogue(type: CardType, varied: CameraOptions) {
  const variants = {
    plain: { decodes: true },
    varied: { decodes: true, scatter: true, table: "mbr", seed: 2, ...varied },
    "with content that tells nothing": {},
    "varied, with content that tells nothing": { scatter: true, table: "mbr", seed: 2, ...varied },
  } as const;

  describe.for(Object.entries(variants))(`${type} %s`, ([, options]) => {
    for (const what of damageFor(type)) {
      test(`mends ${what.name}`, async (context) => {
        const card = damagedCard(what, type, options);
        const whole = wholeFiles(card, readFiles(card.image));
        const repaired = await proveRepair(card);
        expectOneOf(what.codes, repaired.faults);
        expect(whole.map((file) => file.path)).toEqual(
          wholeFiles(card, repaired.files)
            .filter((file) => whole.includes(file))
            .map((file) => file.path),
        );
        for (const { repairable, fix, certainty } of repaired.faults) {
          expect({ repairable, fix, certainty }).toEqual({
            repairable: true,
            fix: expect.any(String),
            certainty: expect.stringMatching(/^(certain|guess)$/),
          });
        }
        expectFsckClean(
          context,
          repaired,
          what.name.startsWith("fat-too-small") ? [SMALL_FAT] : [],
        );
      });
    }
  });

  describe(`${type} healthy`, () => {
    for (const oddity of odditiesFor(type)) {
      test(`leaves ${oddity.name} alone`, async () => {
        const card = damagedCard(oddity, type);
        const watched = WatchedCard.of(card);
        const audit = await expectHealthy(watched);
        if (oddity.codes.length > 0) expectOneOf(oddity.codes, findingsOf(audit));
        expectSound(watched, audit);
      });

      test(`keeps ${oddity.name} through a repair of something else`, async () => {
        const card = damagedCard(oddity, type);
        for (const name of ["dirty-boot", "short-chain", "lost-chain"]) {
          damageNamed(name, type).apply(card);
        }
        const { faults } = await proveRepair(card);
        expectOneOf(["dirty"], faults);
      });
    }
  });
}
