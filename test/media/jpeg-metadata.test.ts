import { expect, test } from "vitest";
import { sourceOfBytes } from "../../src/media/byte-source.js";
import { validateFile } from "../../src/media/validate-file.js";
import { Layout } from "../reassemble/layout.js";
import { digest, rescued } from "../rescue/support.js";
import { buildCard } from "../support/cards/index.js";
import { segment } from "../support/media/jpeg-writer.js";
import { makePhoto, makeThumbnail } from "../support/media/photos.js";
import { noise } from "./samples.js";

const SECTOR = 512;
const XMP = "http://ns.adobe.com/xap/1.0/\0";
const photo = makePhoto({ seed: 1, bytes: 30_000, thumbnail: true });
const thumbnail = makeThumbnail(1);
const thumbnailAt = photo.indexOf(thumbnail);
const FILLS = {
  zeros: Buffer.alloc(SECTOR),
  erased: Buffer.alloc(SECTOR, 0xff),
  noise: noise(SECTOR),
};

const verdictOf = (bytes: Uint8Array) => validateFile("A.JPG", sourceOfBytes(bytes));

function withSegment(added: Uint8Array) {
  return Buffer.concat([photo.subarray(0, 2), added, photo.subarray(2)]);
}

function overwritten(bytes: Uint8Array, at: number, fill: Uint8Array) {
  const copy = Buffer.from(bytes);
  copy.set(fill, at);
  return copy;
}

test.for(Object.keys(FILLS))("%s in a thumbnail or in XMP is damage", async (fill) => {
  const withXmp = withSegment(segment(0xe1, XMP, "<rdf:li>é</rdf:li>\n".repeat(200), [0, 0]));
  expect(await verdictOf(withXmp)).toMatchObject({ state: "whole", depth: "data" });
  const spoilt = [
    overwritten(photo, thumbnailAt, FILLS[fill]),
    overwritten(photo, 2 * SECTOR, FILLS[fill]),
    overwritten(withXmp, SECTOR, FILLS[fill]),
  ];
  for (const bytes of spoilt) {
    const reason = expect.stringContaining("The picture is good");
    expect(await verdictOf(bytes)).toMatchObject({ state: "damaged", reason });
  }
});

test("a thumbnail that an editor has moved or dropped is no damage", async () => {
  const moved = Buffer.from(photo).copyWithin(thumbnailAt + 6, thumbnailAt, thumbnailAt + 100);
  moved.fill(0, thumbnailAt, thumbnailAt + 6);
  const exif = segment(0xe1, photo.subarray(6, thumbnailAt));
  const afterExif = photo.subarray(4 + photo.readUInt16BE(4));
  const dropped = Buffer.concat([photo.subarray(0, 2), exif, afterExif]);
  for (const bytes of [moved, dropped]) expect((await verdictOf(bytes)).state).toBe("whole");
});

test("a photo that is mostly a maker's data is whole only in structure", async () => {
  const thermal = withSegment(segment(0xe3, noise(60_000)));
  expect(await verdictOf(thermal)).toMatchObject({ state: "whole", depth: "structure" });
});

test("a photo with a spoilt thumbnail is put together in full, as a guess", async () => {
  const layout = new Layout(SECTOR);
  const { bytes } = layout.place("A.JPG", overwritten(photo, 2 * SECTOR, FILLS.noise));
  const [{ basis, data }] = await layout.undelete();
  expect([basis, digest(data)]).toEqual(["guess", digest(bytes)]);
});

test.for(["listed", "deleted", "unlinked"])(
  "a photo with a spoilt thumbnail that is %s is rescued in full, as damaged",
  async (how) => {
    const content = overwritten(photo, 2 * SECTOR, FILLS.noise);
    const file = { path: "/A long name.JPG", content, deleted: how === "deleted" };
    const card = buildCard({ type: "fat32", files: [file] });
    if (how === "unlinked") card.link(card.entry(file.path).clusters[20], 0);
    const { named } = await rescued(card.image, { deleted: true });
    expect(named(file.path)).toMatchObject({ state: "damaged", digest: digest(content) });
  },
);
