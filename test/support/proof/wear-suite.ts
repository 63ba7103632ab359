import { expect, test } from "vitest";
import { CULLED_CARD, WEAR } from "../cards/damage/wear.js";
import { type Card, type CardType, cameraCard, mountCard } from "../cards/index.js";
import { expectFsckClean, expectOneOf, proveRepair } from "./expectations.js";

/** For FOUND.000, a new up-case table, and what is saved of a folder that garbage overwrote. */
const SPARE_CLUSTERS = 6;

/** An entry that points into another file may be given a copy of what it points at. */
function clustersToCopy(card: Card, name: string) {
  const pointing = card.entries.filter(({ deleted, fate }) =>
    name === "stale-folder" ? deleted : name === "start-inside-another-file" && fate === "moved",
  );
  return pointing.flatMap((entry) => entry.clusters).length;
}

/** Puts a format through the wear of a card in use. The card must be no fuller afterwards. */
export function describeWear(type: CardType) {
  for (const what of WEAR.filter(({ types }) => types.includes(type))) {
    test.for([true, false])(
      `${type} survives ${what.name} (photos decode: %s)`,
      async (decodes, context) => {
        const card = cameraCard(type, { ...CULLED_CARD, decodes });
        const free = card.freeClusters().length;
        what.apply(card);
        const copied = clustersToCopy(card, what.name);
        const repaired = await proveRepair(card);
        if (what.codes.length > 0) expectOneOf(what.codes, repaired.faults);
        expect(mountCard(repaired.volume)?.freeClusters().length).toBeGreaterThanOrEqual(
          free - copied - SPARE_CLUSTERS,
        );
        expectFsckClean(context, repaired);
      },
    );
  }
}
