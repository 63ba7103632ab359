import { afterAll, describe, expect, test } from "vitest";
import { FIX_GROUPS } from "../../src/findings/finding.js";
import { CARD_TYPES, damagedCard, damageFor } from "../support/cards/index.js";
import { cardWith } from "./bench.js";
import { PowerCuts } from "./power-cuts.js";

const totals = { repairs: 0, writes: 0, cuts: 0 };
afterAll(() => console.info("Power cuts:", totals));

async function expectEveryCutSafe(card, selection?) {
  const { failures, writes, cuts } = await new PowerCuts(card, selection).run();
  expect(failures.slice(0, 5)).toEqual([]);
  expect(cuts).toBeGreaterThanOrEqual(4);
  totals.repairs++;
  totals.writes += writes;
  totals.cuts += cuts;
}

describe.for(CARD_TYPES)("a cut after any write is safe on %s", (type) => {
  test.for(damageFor(type))("$name", (what) => expectEveryCutSafe(damagedCard(what, type)));

  const several = ["dirty-boot", "cross-link", "zero-size", "lost-chain"];

  test("several faults on a dirty card, behind an MBR, in 4096-byte sectors", () =>
    expectEveryCutSafe(cardWith(type, several, { table: "mbr", sectorBytes: 4096 })));

  test("growing a recording, and tidying", () => {
    const selection = { faults: FIX_GROUPS, notes: FIX_GROUPS, grow: true };
    return expectEveryCutSafe(cardWith(type, ["chain-long"]), selection);
  });
});
