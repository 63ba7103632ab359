import { expect, test } from "vitest";
import { MIB } from "../../src/base/bytes.js";
import { CardError } from "../../src/base/card-error.js";
import { parseMapfile } from "../../src/device/mapfile.js";
import { Copier } from "../../src/image/copier.js";
import { DyingCard } from "../support/dying-card.js";

const CARD_BYTES = 64 * MIB;
const WHOLE = [{ offset: 0, bytes: CARD_BYTES }];
const image = Buffer.alloc(CARD_BYTES, "a card");
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

function copierTo(write) {
  const card = new DyingCard(image);
  const maps = [];
  const store = { write, saveMap: async (text) => void maps.push(parseMapfile(text, "map")) };
  const copier = new Copier(card, store, { resumed: false, holes: [], beforeRead() {} });
  return { card, copier, maps };
}

test("when a write fails, the map claims none of those that waited behind it", async () => {
  let storedBytes = 0;
  const { card, copier, maps } = copierTo(async (_offset, bytes) => {
    await nextTurn();
    if (storedBytes >= MIB) throw new CardError("no-room", "Full.");
    storedBytes += bytes.length;
  });
  await expect(copier.copy("copy", WHOLE)).rejects.toThrow("Full.");
  await copier.save();
  expect(card.sectorsGiven * 512).toBeGreaterThan(8 * MIB);
  expect(maps.at(-1).find(["read"])).toMatchObject([{ offset: 0, bytes: storedBytes }]);
});

test("a card is read no further once a write is known to have failed", async () => {
  const { card, copier } = copierTo(() => Promise.reject(new CardError("no-room", "Full.")));
  await expect(copier.copy("copy", WHOLE)).rejects.toThrow("Full.");
  expect(card.requests.length).toBeLessThan(4);
});

test("a slow disk holds the reading up, so that the card is not kept in memory", async () => {
  let mostWaiting = 0;
  const { card, copier } = copierTo(async (offset) => {
    await nextTurn();
    mostWaiting = Math.max(mostWaiting, card.sectorsGiven * 512 - offset);
  });
  await copier.copy("copy", WHOLE);
  expect(mostWaiting).toBeGreaterThan(16 * MIB);
  expect(mostWaiting).toBeLessThanOrEqual(40 * MIB);
});
