import { describe, expect, test } from "vitest";
import { asciiBytes, MIB } from "../../src/base/bytes.js";
import { FaultyDevice } from "../support/faulty-device.js";
import { MemoryDevice } from "../support/memory-device.js";
import { find, putTable, putVolume, wipe } from "./disks.js";

const blank = () => new MemoryDevice(80 * MIB);
const tableAt = (disk, start) => putTable(disk, 0, [[0x0c, start, 40000]]);

function put(disk, offset: number, text: string) {
  disk.poke(offset, asciiBytes(text));
  return disk;
}
const putExt4 = (disk, offset) => put(disk, offset + 1080, "\x53\xef");

async function verdict(disk) {
  const { scheme, volumes } = await find(disk);
  return [scheme, ...volumes.map(({ offset }) => offset / 512)].join(" ");
}

describe("of old and new structures, the live one wins", () => {
  test.for([
    ["a bare volume", () => putVolume(blank(), 0), "none 0"],
    [
      "a boot sector whose table points at itself",
      () => tableAt(putVolume(blank(), 0), 0),
      "none 0",
    ],
    ["a boot sector with a table to nowhere", () => tableAt(putVolume(blank(), 0), 999), "none 0"],
    ["a bare volume with only its backup", () => wipe(putVolume(blank(), 0), 0, 0xff), "none 0"],
    [
      "a table added to an old boot sector",
      () => putVolume(tableAt(putVolume(blank(), 0), 2048), MIB),
      "mbr 2048",
    ],
    [
      "a partition with only its backup, over an old bare backup",
      () => putVolume(tableAt(putVolume(blank(), 0, ["backup"]), 2048), MIB, ["backup"]),
      "mbr 2048",
    ],
    [
      "a bare volume over an old partition",
      () => putVolume(putVolume(blank(), 0), 4 * MIB),
      "none 0",
    ],
    [
      "a wiped table, over an old bare backup",
      () => putVolume(putVolume(blank(), 0, ["backup"]), 4 * MIB),
      "missing 8192",
    ],
    [
      "a wiped table and a wiped boot sector",
      () => putVolume(blank(), 63 * 512, ["backup"]),
      "missing 63",
    ],
    ["an emptied table", () => putVolume(putTable(blank(), 0, []), MIB), "missing 2048"],
  ])("%s", async ([, make, expected]) => {
    expect(await verdict(make())).toBe(expected);
  });

  test.for([32, 63, 129, 249, 2048, 8192, 32768, 65536, 131072])(
    "a volume at sector %i with no table",
    async (start) => {
      expect(await verdict(putVolume(blank(), start * 512))).toBe(`missing ${start}`);
    },
  );
});

describe("with no live FAT volume, the error says what is there", () => {
  const bitLockerToGo = "\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01";

  test.for([
    ["a backup under ext4", () => putExt4(putVolume(blank(), 0, ["backup"]), 0), /This is an ext/],
    [
      "a backup under a partition's ext4",
      () => putExt4(putVolume(tableAt(blank(), 2048), MIB, ["backup"]), MIB),
      /Partition 1 is an ext/,
    ],
    [
      "an old boot sector with a new table that leads to ext4",
      () => putExt4(tableAt(putVolume(blank(), 0), 2048), MIB),
      /Partition 1 is an ext/,
    ],
    [
      "an old volume where the table would point if it counted in 4096-byte sectors",
      () => putExt4(putVolume(tableAt(blank(), 8192), 32 * MIB), 4 * MIB),
      /Partition 1 is an ext/,
    ],
    [
      "old volumes under a new table",
      () => putVolume(tableAt(putVolume(blank(), 0, ["backup"]), 2048), 4 * MIB),
      /1 partition, but no FAT/,
    ],
    ["a volume inside a qcow2", () => putVolume(put(blank(), 0, "QFI\xfb"), MIB), /qcow2/],
    ["BitLocker", () => put(blank(), 3, "-FVE-FS-"), /BitLocker.*Unlock/],
    ["BitLocker To Go", () => put(putVolume(blank(), 0), 424, bitLockerToGo), /BitLocker/],
    ["an image of only the table", () => tableAt(new MemoryDevice(MIB), 8192), /ends before/],
    ["zeros", blank, /blank.*do not format/],
    ["erased flash", () => MemoryDevice.fromBytes(new Uint8Array(MIB).fill(0xff)), /blank/],
    ["text", () => put(blank(), 0, "Dear diary"), /No FAT or exFAT volume/],
    ["nothing", () => new MemoryDevice(0), /empty/],
  ])("%s", async ([, make, message]) => {
    await expect(find(make())).rejects.toMatchObject({
      code: "not-fat",
      message: expect.stringMatching(message),
    });
  });

  test("a card that cannot be read at all, after a bounded number of tries", async () => {
    const device = new FaultyDevice(blank(), { unreadable: () => true });
    await expect(find(device)).rejects.toMatchObject({ code: "unreadable" });
    expect(device.failedReads).toBeLessThanOrEqual(64);
  });
});
