import { describe, expect, test } from "vitest";
import { concatBytes } from "../../src/base/bytes.js";
import { decodeJournal, decodeSummary, encodeJournal } from "../../src/journal/journal-format.js";
import { journalBytes } from "../support/memory-journal.js";

const sector = (value) => new Uint8Array(512).fill(value);
const journal = {
  summary: {
    time: "2026-06-01T12:00:00.000Z",
    target: "/home/zoë/card one.img",
    sectorSize: 512,
    volumes: [
      { offset: 0, type: "fat32", serial: "4C19-4603", label: "É", clusterBytes: 512, clusters: 9 },
    ],
    fixes: { dirty: 1 },
    faultsFound: 1,
    faultsLeft: 0,
    bytesWritten: 1024,
    fingerprint: 7,
  },
  readLog: [{ sector: 2 ** 33, count: 3, digest: 0xfffffffe }],
  phases: [
    { purpose: "first", writes: [{ sector: 2 ** 32 + 1, before: sector(1), after: sector(2) }] },
    { purpose: "second", writes: [{ sector: 0, before: sector(3), after: sector(4) }] },
  ],
};
const parts = [];
for await (const part of encodeJournal(journal, null)) parts.push(part);
const bytes = concatBytes(parts);

async function refusalOf(content) {
  try {
    await decodeJournal(journalBytes(content));
    return "accepted";
  } catch (error) {
    return error.code;
  }
}

describe("a journal", () => {
  test("decodes to what was encoded, with sectors past 32 bits", async () => {
    expect(await decodeJournal(journalBytes(bytes))).toEqual(journal);
  });

  test("gives its summary from its start alone", async () => {
    expect(await decodeSummary(journalBytes(bytes.subarray(0, 400)))).toEqual(journal.summary);
  });

  test("is refused with any one byte changed", async () => {
    const refusals = await Promise.all(
      [...bytes.keys()].map((at) => refusalOf(bytes.with(at, bytes[at] ^ 1))),
    );
    const isVersionHighByte = (at) => at > 8 && at < 12;
    expect(refusals).toEqual(
      refusals.map((_, at) => (isVersionHighByte(at) ? "journal-too-new" : "journal-damaged")),
    );
  });

  test("is refused when cut at any byte, or with bytes added", async () => {
    const cuts = [...bytes.keys()].map((length) => bytes.subarray(0, length));
    const refusals = await Promise.all([...cuts, concatBytes([bytes, sector(0)])].map(refusalOf));
    expect(new Set(refusals)).toEqual(new Set(["journal-damaged"]));
  });

  test("of a later version asks for an update", async () => {
    await expect(decodeSummary(journalBytes(bytes.with(8, 2)))).rejects.toThrow(
      /newer format \(2\).*Update/,
    );
  });
});
