import { expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { listHistory, timesRepairedBefore } from "../../src/repair/history.js";
import { SimulatedCard } from "../safety/simulated-card.js";
import { setBootField, setDirty } from "../support/cards/damage/edits.js";
import { extendedBpb } from "../support/cards/fields.js";
import { MemoryJournals } from "../support/memory-journal.js";
import { photoCard, photoFiles } from "./dead-cards.js";

function dirtyCard(journals, serial: number, files) {
  const card = photoCard("fat32", { files });
  setBootField(card, extendedBpb(true).serial, serial);
  setDirty(card);
  return SimulatedCard.of(card, journals);
}

const timesOf = async ({ journals, medium }: SimulatedCard) =>
  timesRepairedBefore(journals, (await auditDevice(medium)).volumes);

test("cards with no serial are told apart by their photos", async () => {
  const journals = new MemoryJournals();
  const card = (seed: number) => dirtyCard(journals, 0, photoFiles(2, seed));
  for (const seed of [1, 3]) await card(seed).repair();
  expect((await listHistory(journals)).recurring).toEqual([]);
  await card(1).repair();
  expect([await timesOf(card(1)), await timesOf(card(3)), await timesOf(card(5))]).toEqual([
    2,
    undefined,
    undefined,
  ]);
});

test("a card with a serial is known by its folders once it has been emptied and filled", async () => {
  const journals = new MemoryJournals();
  const refilled = (first: number) => dirtyCard(journals, 7, photoFiles(first + 1).slice(first));
  for (const first of [0, 1]) await refilled(first).repair();
  expect(await timesOf(refilled(2))).toBe(2);
  const [{ content }] = photoFiles(1);
  const other = dirtyCard(journals, 7, [{ path: "/PRIVATE/A.JPG", content }]);
  expect(await timesOf(other)).toBeUndefined();
});

test("cards that share a serial and folders differ if one name is two photos", async () => {
  const journals = new MemoryJournals();
  for (const seed of [1, 3]) await dirtyCard(journals, 7, photoFiles(2, seed)).repair();
  expect((await listHistory(journals)).recurring).toEqual([]);
});
