import fc from "fast-check";
import { describe, expect } from "vitest";
import {
  CARD_TYPES,
  cameraCard,
  damageFor,
  damageNamed,
  sameBytes,
} from "../support/cards/index.js";
import { expectHealthy, expectSound } from "../support/proof/expectations.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { expectNoHarm, property } from "./campaign.js";
import { cardOptions } from "./random-cards.js";
import { BOOT_TARGETS, CHAIN_TARGETS, FOLDER_TARGETS, scribbleOn, scribbles } from "./scribble.js";

describe.for(CARD_TYPES)("%s", (type) => {
  const options = cardOptions(type);

  property("any tree is healthy", options, async (given) => {
    const watched = WatchedCard.of(cameraCard(type, given));
    expectSound(watched, await expectHealthy(watched));
  });

  // Two faults of the boot sectors could leave no good one, so those are tried singly elsewhere.
  const names = damageFor(type)
    .filter((what) => !what.needs && !/^backup-boot/.test(what.name))
    .map((what) => what.name);
  const faults = fc.uniqueArray(fc.constantFrom(...names), { minLength: 1, maxLength: 3 });

  property(
    "any faults together are mended, and spare the other files",
    fc.tuple(options, faults),
    async ([given, chosen]) => {
      const card = cameraCard(type, given);
      try {
        for (const name of chosen) damageNamed(name, type).apply(card);
      } catch {
        // An earlier fault took every file that a later one could use.
        fc.pre(false);
      }
      const { left, files, problems } = await expectNoHarm(card);
      expect(left).toEqual([]);
      expect(problems).toEqual([]);
      // An empty photo is what a camera leaves when it loses power, so it may be given a lost one.
      const mayBeFilled = (file) => file.size === 0 && /\.(jpe?g|mp4|cr2|nef)$/i.test(file.path);
      const harmed = card.files.filter(
        (file) =>
          !file.touched && !mayBeFilled(file) && !sameBytes(files.get(file.path), file.bytes),
      );
      expect(harmed.map((file) => file.path)).toEqual([]);
    },
  );

  property(
    "any bytes in the boot area do no harm",
    fc.tuple(options, scribbles(BOOT_TARGETS)),
    async ([given, damage]) => {
      await expectNoHarm(scribbleOn(cameraCard(type, given), damage));
    },
  );

  for (const [what, targets] of Object.entries({
    chains: CHAIN_TARGETS,
    folders: FOLDER_TARGETS,
  })) {
    property(
      `any bytes in ${what} are mended in one run`,
      fc.tuple(options, scribbles(targets)),
      async ([given, damage]) => {
        const outcome = await expectNoHarm(scribbleOn(cameraCard(type, given), damage));
        expect(outcome).toMatchObject({ left: [], problems: [] });
      },
    );
  }
});
