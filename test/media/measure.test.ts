import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findFile } from "../../src/media/find-file.js";
import {
  box,
  fixture,
  latin1,
  noise,
  padded,
  photo,
  rawFile,
  rw2File,
  SAMPLES,
  sourceOf,
  withSecondPicture,
} from "./samples.js";

const measure = async (...parts: Uint8Array[]) =>
  (await findFile(sourceOf(...parts), false))?.measure;

test.each(SAMPLES)("%s ends at its last byte, whatever follows", async (_, __, bytes) => {
  const followers = [[], [Buffer.alloc(4096)], [Buffer.alloc(4096, 0xff)], [noise(4096)], [bytes]];
  for (const after of followers) {
    const found = await measure(bytes, ...after);
    expect(found.bytes).toBe(bytes.length);
    expect(["decoded", "complete"]).toContain(found.verdict);
  }
});

describe("a JPEG", () => {
  test.each(["baseline.jpg", "restarts.jpg", "grey.jpg"])("%s decodes", async (name) => {
    expect((await measure(fixture(name))).verdict).toBe("decoded");
  });

  test.each([0, 1])("with a sector missing or repeated is garbled", async (number) => {
    const whole = photo(number);
    for (let at = 2560; at + 512 < whole.length - 2; at += 512) {
      const short = await measure(whole.subarray(0, at), whole.subarray(at + 512));
      const long = await measure(whole.subarray(0, at + 512), whole.subarray(at));
      expect([short.verdict, long.verdict]).toEqual(["garbled", "garbled"]);
    }
  });

  test("that runs into the next one is broken there", async () => {
    const found = await measure(photo(0).subarray(0, 3072), photo(2));
    expect(found).toMatchObject({ verdict: "broken", bytes: 3072 });
  });

  test("whose listed second picture was dropped ends with its first", async () => {
    const whole = withSecondPicture(fixture("baseline.jpg"), photo(1));
    const first = whole.subarray(0, whole.indexOf(latin1("\xff\xd9")) + 2);
    expect((await measure(first, noise(20_000))).bytes).toBe(first.length);
  });

  test("with no header of its own counts, except inside another file", async () => {
    const full = fixture("baseline.jpg");
    const bare = Buffer.concat([full.subarray(0, 2), full.subarray(20)]);
    expect((await measure(bare)).bytes).toBe(bare.length);
    expect(await findFile(sourceOf(bare), true)).toBeNull();
  });

  test("keeps a preview that follows its end mark, but not the next file", async () => {
    const preview = fixture("baseline.jpg").subarray(20);
    const whole = Buffer.concat([padded(photo(0), 1024), latin1("LN\xb8\x02\xd8"), preview]);
    expect((await measure(whole, noise(999))).bytes).toBe(whole.length);
    const next = [latin1("\xff\xd8"), preview];
    expect((await measure(padded(photo(0), 1024), ...next)).bytes).toBe(photo(0).length);
  });

  test("inside a movie is a frame if more data follows at once", async () => {
    expect(await findFile(sourceOf(fixture("baseline.jpg"), noise(99)), true)).toBeNull();
    expect(await findFile(sourceOf(padded(fixture("baseline.jpg"), 512)), true)).not.toBeNull();
  });
});

describe("a movie", () => {
  const fileType = box("ftyp", latin1("mp42\0\0\0\0"));

  test("with no index is broken", async () => {
    expect((await measure(fileType, box("mdat", noise(900)), noise(900))).verdict).toBe("broken");
  });

  test("does not take in text that follows it", async () => {
    const clip = fixture("index-last.mp4");
    const text = sourceOf(clip, latin1("The free text"));
    const found = await findFile({ ...text, bytes: 2 ** 40 }, false);
    expect(found.measure.bytes).toBe(clip.length);
  });

  test("of more than 4 GiB is measured without reading its data", async () => {
    const mediaBytes = 5 * 2 ** 30;
    const start = Buffer.concat([fileType, latin1("\0\0\0\x01mdat\0\0\0\x01\x40\0\0\0")]);
    const index = box("moov", noise(50));
    const indexAt = fileType.length + mediaBytes;
    const read = async (offset: number, length: number) =>
      offset < indexAt
        ? sourceOf(start).read(offset, length)
        : sourceOf(index).read(offset - indexAt, length);
    const found = await findFile({ bytes: 2 ** 36, read }, false);
    expect(found.measure).toMatchObject({ verdict: "complete", bytes: indexAt + index.length });
  });
});

test("a raw that is cut off is broken, and an RW2 has no stated length", async () => {
  expect((await measure(rawFile("SONY").subarray(0, 8000))).verdict).toBe("broken");
  expect((await measure(rw2File())).verdict).toBe("unbounded");
});

test("an Exif block is not a TIFF file", async () => {
  expect(await measure(photo(0).subarray(12))).toBeUndefined();
});

test("no damage makes a measurement throw, hang or leave its source", async () => {
  const edits = fc.array(fc.tuple(fc.nat(700), fc.constantFrom(0, 1, 8, 0x7f, 0xff)), {
    maxLength: 12,
  });
  const damage = fc.tuple(fc.nat(SAMPLES.length - 1), edits, fc.nat(16_000));
  const property = fc.asyncProperty(damage, async ([sample, changes, length]) => {
    const bytes = Buffer.from(SAMPLES[sample][2].subarray(0, length));
    for (const [at, value] of changes) bytes[at] = value;
    const found = await measure(bytes);
    if (!found) return;
    expect(found.bytes).toBeGreaterThan(0);
    expect(found.bytes).toBeLessThanOrEqual(bytes.length);
    // Only a header whose data lies elsewhere has no payload.
    if (found.verdict !== "broken") expect(found.payload).not.toEqual([]);
    expect(found.payload.filter(({ offset }) => !Number.isInteger(offset))).toEqual([]);
  });
  await fc.assert(property, { numRuns: 3000, seed: 1 });
});
