import fc from "fast-check";
import { expect, test } from "vitest";
import { ExfatFolders } from "../../src/exfat/folders.js";
import { standardCapitals } from "../../src/exfat/upcase.js";
import { FatFolders } from "../../src/fat/folders.js";
import { Heap } from "../../src/volume/heap.js";
import { Folder } from "../../src/volume/tree.js";
import { buildCard, photoName, sequence } from "../support/cards/index.js";

const PHOTOS = 6;
const files = sequence(1, PHOTOS).map((n) => ({ path: `/DCIM/${photoName(n)}`, size: 700 * n }));

const edit = fc.record({
  file: fc.nat(PHOTOS - 1),
  at: fc.noBias(fc.nat(95)),
  value: fc.oneof(fc.nat(255), fc.constantFrom(0, 0x0f, 0x10, 0x2e, 0x31, 0x32, 0x85, 0xc1, 0xe5)),
  /** On exFAT, under a checksum that is right. */
  sealed: fc.boolean(),
});

test.for(["fat16", "fat32", "exfat"] as const)(
  "the short cut through a %s folder passes only what the long way finds plain",
  (type) => {
    const card = buildCard({ type, files, clusterBytes: 1024 });
    const { clusters, dataOffset } = card.geometry;
    const format = card.isExfat
      ? Object.assign(new ExfatFolders(), { capitals: standardCapitals() })
      : new FatFolders(new Heap(dataOffset, 1024, clusters), type === "fat32", undefined);
    const home = card.entry("/DCIM").clusters;
    const original = Uint8Array.from(card.readClusters(home));
    const length = card.files[PHOTOS - 1].slots.at(-1) + 32 - card.slotOffset(home, 0);
    const verdicts = new Set<boolean>();

    const check = (edits) => {
      card.writeClusters(home, original);
      for (const { file, at, value, sealed } of edits) {
        const { slots } = card.files[file];
        if (sealed)
          card.editEntry(card.files[file], (set) =>
            set.fill(value, at % set.length, (at % set.length) + 1),
          );
        else card.fill(slots[0] + (at % (32 * slots.length)), 1, value);
      }
      const folder = new Folder(home[0], "DCIM");
      folder.parent = new Folder(0, "");
      folder.bytes = Uint8Array.from(card.readClusters(home)).subarray(0, length);
      const plain = format.screen(folder.bytes);
      verdicts.add(plain !== null);
      if (!plain) return;

      const all = folder.list(format);
      expect(format.findFlaws({ folder, all, live: all })).toEqual([]);
      expect(folder.endSlot).toBe(folder.slotCount);
      const seen = all.map((one) => [one.kind, one.doubtful, one.first, one.size, one.contiguous]);
      const screened = sequence(0, plain.count).map((n) => {
        const { first, size, contiguous } = plain.at(n);
        return ["file", false, first, size, contiguous];
      });
      expect(screened).toEqual(seen);
    };
    fc.assert(fc.property(fc.array(edit, { maxLength: 2 }), check), { numRuns: 4000, seed: 1 });
    expect(verdicts).toEqual(new Set([true, false]));
  },
);
