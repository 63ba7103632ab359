import { beforeAll, describe, expect, test } from "vitest";
import { Overlay } from "../../src/device/overlay.js";
import type { Phase } from "../../src/device/phase.js";
import { findCommitPoint, phasesToFinish, phasesToUndo } from "../../src/journal/commit-point.js";
import { MemoryDevice } from "../support/memory-device.js";

/** A card whose sectors are each filled with one of these values. */
function cardOf(...values: number[]) {
  const card = new MemoryDevice(8 * 512);
  for (const [sector, value] of values.entries()) {
    card.poke(sector * 512, new Uint8Array(512).fill(value));
  }
  return card;
}

let phases: readonly Phase[];
beforeAll(async () => {
  const overlay = new Overlay(cardOf());
  const steps = [
    ["dirty", 0, [1]],
    ["tables", 1, [2, 2]],
    ["folder", 3, [3]],
    ["clean", 0, [0]],
  ] as const;
  for (const [purpose, sector, values] of steps) {
    overlay.beginPhase(purpose);
    await overlay.write(sector, cardOf(...values).peek(0, values.length * 512));
  }
  phases = overlay.phases;
});

const purposes = (some) => some.map(({ purpose }) => purpose).join(" ");

describe("the stage that a card is at", () => {
  test.for([
    [[0, 0, 0, 0], "dirty tables folder clean", ""],
    [[1, 0, 0, 0], "tables folder clean", "dirty"],
    [[1, 0, 2, 0], "tables folder clean", "tables dirty"],
    [[1, 2, 2, 0], "folder clean", "tables dirty"],
    [[1, 2, 2, 3], "clean", "folder tables dirty"],
    [[0, 2, 2, 3], "", "clean folder tables dirty"],
    [[1, 0xff, 2, 0], "tables folder clean", "tables dirty"],
  ])("%j leaves '%s' to finish and '%s' to undo", async ([values, toFinish, toUndo]) => {
    const commitPoint = await findCommitPoint(cardOf(...values), phases);
    expect(purposes(phasesToFinish(phases, commitPoint))).toBe(toFinish);
    expect(purposes(phasesToUndo(phases, commitPoint))).toBe(toUndo);
    expect([commitPoint.untouched, commitPoint.complete]).toEqual([toUndo === "", toFinish === ""]);
  });

  test.for([
    ["bytes that no phase wrote", [1, 9, 2, 0]],
    ["a later phase without an earlier one", [1, 2, 0, 3]],
    ["a clean flag in mid-repair", [0, 2, 0, 0]],
    ["erased sectors in two phases", [1, 0xff, 2, 0xff]],
  ])("is none for %s", async ([, values]) => {
    expect(await findCommitPoint(cardOf(...values), phases)).toBeNull();
  });

  test("allows a sector torn in two, but no other mixture", async () => {
    const card = cardOf(1, 0, 0, 0);
    card.poke(512, new Uint8Array(200).fill(2));
    expect(await findCommitPoint(card, phases)).toMatchObject({ earliest: 1, latest: 1 });
    card.poke(512 + 300, [2]);
    expect(await findCommitPoint(card, phases)).toBeNull();
  });
});
