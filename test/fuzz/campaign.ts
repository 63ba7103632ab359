import fc from "fast-check";
import { expect, test } from "vitest";
import { isCardError } from "../../src/base/card-error.js";
import { type Card, mountCard, readFiles, wholeFiles } from "../support/cards/index.js";
import {
  codesOf,
  expectExactUndo,
  faultMessages,
  faultsOf,
} from "../support/proof/expectations.js";
import { watchClaims } from "../support/proof/true-claims.js";
import { WatchedCard } from "../support/proof/watched-card.js";

/** CARDMEND_FUZZ_RUNS makes a long campaign, and CARDMEND_FUZZ_SEED a different one. */
const RUNS = Number(process.env.CARDMEND_FUZZ_RUNS ?? 60);
const SEED = Number(process.env.CARDMEND_FUZZ_SEED ?? 1);
/** Only a hang takes this long. */
const TIME_PER_CASE = 60_000;
const GUARD_BYTES = 64 * 1024;

export function property<Case>(
  name: string,
  cases: fc.Arbitrary<Case>,
  check: (given: Case) => Promise<void>,
) {
  const options = { numRuns: RUNS, seed: SEED, timeout: TIME_PER_CASE, includeErrorInReport: true };
  test(
    name,
    () => fc.assert(fc.asyncProperty(cases, check), options),
    5 * TIME_PER_CASE + RUNS * 1000,
  );
}

/**
 * What holds whatever the damage. The card is refused in words, or one repair does all that can be
 * done, writes only the partition and a lost table, keeps each whole file in place, makes no untrue claim,
 * and can be undone.
 * Returns what was left, and the files as the repair left them.
 */
export async function expectNoHarm(card: Card) {
  const { offset, sectorBytes } = card.geometry;
  const image = new Uint8Array(card.image.length + (offset > 0 ? GUARD_BYTES : 0));
  image.set(card.image);
  const watched = new WatchedCard(image, sectorBytes);
  // An empty file that has been made to point at data is rightly given that data.
  const whole = wholeFiles(card, readFiles(image, offset)).filter((file) => file.size > 0);

  const untrueClaims = watchClaims(card);
  const first = await watched.repair().catch((error) => {
    if (!isCardError(error)) throw error;
    expect(watched.writtenSectors()).toEqual([]);
    return null;
  });
  if (!first) return null;

  // With no partition table and no boot sector left, the volume is taken to start with the card.
  const start = Math.min(offset, first.before.volumes[0].summary.offset);
  const outside = (sector: number) =>
    sector * sectorBytes < start || sector * sectorBytes >= card.image.length;
  const newTable = codesOf(faultsOf(first.before)).includes("partition-table-missing") ? [0] : [];
  expect(newTable).toEqual(expect.arrayContaining(watched.writtenSectors().filter(outside)));
  const files = readFiles(image, offset);
  const stillWhole = wholeFiles(card, files);
  expect(whole.filter((file) => !stillWhole.includes(file)).map((file) => file.path)).toEqual([]);

  if (first.status === "repaired") expect(untrueClaims(faultsOf(first.before), image)).toEqual([]);

  const second = await watched.repair();
  expect(second.bytesWritten, faultMessages(second.before).join("\n")).toBe(0);
  const left = faultsOf(second.before);
  const problems = left.length === 0 ? mountCard(image, offset)?.problems() : [];
  if (first.bytesWritten > 0) await expectExactUndo(watched);
  return { left, files, problems };
}
