import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { findFile } from "../../src/media/find-file.js";
import { JpegValidator } from "../../src/media/jpeg/validator.js";
import { describeFile } from "../../src/media/validate-file.js";
import { makeClip } from "../support/media/clips.js";
import { detectionTrials } from "../support/media/detection.js";
import { segment } from "../support/media/jpeg-writer.js";
import { makePhoto, makeThumbnail } from "../support/media/photos.js";
import { scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";
import {
  check,
  fixture,
  latin1,
  noise,
  overwritten,
  sourceOf,
  withSecondPicture,
} from "./samples.js";

const PLAIN = makePhoto({ seed: 1, bytes: 60_000 });
const OTHER = makePhoto({ seed: 2, bytes: 60_000 });
const RESTARTS = makePhoto({ seed: 3, bytes: 60_000, restartInterval: 7 });
const END = latin1("\xff\xd9");

const transcode = (...options: string[]) => execFileSync("jpegtran", options, { input: PLAIN });

test.for([
  "-optimize",
  "-progressive",
  "-progressive -restart 3B",
  "-restart 1",
  "-grayscale -progressive",
  "-rotate 90 -crop 101x77+0+0",
])("what libjpeg writes with %s is whole, in pieces of any size", async (options, context) => {
  needTools(context, "jpegtran");
  const bytes = transcode(...options.split(" "));
  for (const piece of [7, 512, bytes.length]) {
    expect(await check("A.JPG", bytes, piece)).toEqual({
      state: "whole",
      depth: "data",
      goodBytes: bytes.length,
    });
  }
});

test("a large progressive picture, and one whose components have a scan each, are whole", async (context) => {
  needTools(context, "jpegtran");
  const input = makePhoto({ seed: 4, width: 1024, height: 600 });
  const progressive = execFileSync("jpegtran", ["-progressive"], { input });
  const apart = execFileSync("sh", ["-c", 'echo "0; 1; 2;" > scans; jpegtran -scans scans'], {
    input,
    cwd: scratchFolder(),
  });
  for (const bytes of [progressive, apart]) {
    expect(await check("A.JPG", bytes, 4096)).toMatchObject({ state: "whole", depth: "data" });
  }
  const firstScanOnly = apart.subarray(0, apart.lastIndexOf(latin1("\xff\xda")));
  expect((await check("A.JPG", Buffer.concat([firstScanOnly, END]))).state).toBe("damaged");
});

test("arithmetic coding is checked only in structure, and for holes", async (context) => {
  needTools(context, "jpegtran");
  const bytes = transcode("-arithmetic");
  expect(await check("A.JPG", bytes, 1)).toMatchObject({ state: "whole", depth: "structure" });
  expect((await check("A.JPG", overwritten(bytes, 8192, Buffer.alloc(4096)))).state).toBe(
    "damaged",
  );
});

test("a flat picture that is coded as zeros is whole, but not with zeros in place of detail", async (context) => {
  needTools(context, "cjpeg");
  const pixels = Buffer.concat([Buffer.alloc(1024 * 1000, 128), noise(1024 * 24)]);
  const input = Buffer.concat([latin1("P5 1024 1024 255\n"), pixels]);
  const flat = execFileSync("cjpeg", ["-optimize"], { input });
  expect(flat.includes(Buffer.alloc(2048))).toBe(true);
  expect((await check("A.JPG", flat)).state).toBe("whole");
  const zeroed = overwritten(flat, flat.length - 2050, Buffer.alloc(2048));
  expect((await check("A.JPG", zeroed)).state).toBe("damaged");
});

describe.each([
  ["without restarts", PLAIN],
  ["with restarts", RESTARTS],
])("a photo %s", (_, whole) => {
  test.each([0, 0xff])("is good up to a sector filled with %i", async (blank) => {
    for (let at = 8192; at < whole.length - 600; at += 4096) {
      const verdict = await check("A.JPG", overwritten(whole, at, Buffer.alloc(512, blank)), 4096);
      expect(verdict).toMatchObject({ state: "damaged", reason: expect.stringContaining("blank") });
      expect(verdict.goodBytes).toBeGreaterThan(at - 400);
      expect(verdict.goodBytes).toBeLessThanOrEqual(at + 16);
    }
  });

  test("that is cut short is unfinished, even if only its end mark is missing", async () => {
    for (const length of [30_000, whole.length - 2]) {
      const verdict = await check("A.JPG", whole.subarray(0, length));
      expect(verdict.state).toBe("unfinished");
      expect(length - verdict.goodBytes).toBeLessThan(400);
    }
  });

  test("may be padded before its end mark, but not lengthened", async () => {
    const withSpare = (spare: Uint8Array) =>
      check("A.JPG", Buffer.concat([whole.subarray(0, -2), spare, END]));
    expect((await withSpare(Buffer.alloc(3000))).state).toBe("whole");
    expect((await withSpare(Buffer.alloc(3000, 0xff))).state).toBe("whole");
    expect((await withSpare(Buffer.alloc(30, 0x55))).state).toBe("damaged");
  });
});

test("a wrong restart marker is damage", async () => {
  const at = RESTARTS.indexOf(latin1("\xff\xd3"), 20_000);
  const verdict = await check("A.JPG", overwritten(RESTARTS, at, latin1("\xff\xd4")));
  expect(verdict.state).toBe("damaged");
  expect(verdict.goodBytes).toBeLessThan(at);
});

test("damage is caught wherever libjpeg sees it", async (context) => {
  needTools(context, "jpeginfo", "jpegtran");
  const photos = [PLAIN, OTHER, RESTARTS, transcode("-progressive"), transcode("-optimize")];
  const trials = await detectionTrials(photos, 3, scratchFolder());
  expect(trials.filter((trial) => trial.libjpegSees).length).toBeGreaterThan(80);
  expect(trials.filter((trial) => trial.libjpegSees && !trial.cardmendSees)).toEqual([]);
});

describe("a fork", () => {
  test.each([
    ["baseline", PLAIN],
    ["progressive", fixture("progressive.jpg")],
  ])("of a %s picture leaves its parent as it was", (_, whole) => {
    const validator = new JpegValidator({ seams: true });
    for (let at = 0; at < whole.length; at += 512) {
      validator.fork().push(noise(2000, at + 1));
      expect(validator.push(whole.subarray(at, at + 512))).toBe(true);
    }
    expect(validator.finish().state).toBe("whole");
    expect(validator.end).toBe(whole.length);
    expect(validator.picture.unitsDone).toBe(validator.picture.unitsTotal);
  });

  test("measures a small step at the true join, and a larger one at another photo's data", () => {
    const validator = new JpegValidator({ seams: true });
    validator.push(PLAIN.subarray(0, 24_576));
    const seamWith = (bytes: Uint8Array) => {
      const fork = validator.fork();
      fork.push(bytes);
      return fork.picture.seam;
    };
    const own = seamWith(PLAIN.subarray(24_576, 28_672));
    expect(own.units).toBe(validator.picture.unitsPerRow);
    expect(own.step / own.usualStep).toBeCloseTo(1, 0);
    const foreign = [8192, 16_384, 32_768, 40_960].map((at) =>
      seamWith(OTHER.subarray(at, at + 4096)),
    );
    const decoded = foreign.filter(({ units }) => units > 8);
    expect(decoded.length).toBeGreaterThan(0);
    for (const { step } of decoded) expect(step).toBeGreaterThan(2 * own.step);
  });
});

describe("a listed second picture", () => {
  const whole = withSecondPicture(fixture("baseline.jpg"), PLAIN);
  const secondAt = whole.length - PLAIN.length;

  test("is checked too", async () => {
    expect(await check("A.MPO", whole, 100)).toMatchObject({ state: "whole", depth: "data" });
    for (const at of [secondAt, secondAt + 9000]) {
      expect((await check("A.MPO", overwritten(whole, at, Buffer.alloc(512)))).state).toBe(
        "damaged",
      );
    }
    expect((await check("A.MPO", whole.subarray(0, -9000))).state).toBe("unfinished");
  });

  test("may have been dropped by an editor", async () => {
    expect((await check("A.JPG", whole.subarray(0, secondAt))).state).toBe("whole");
  });
});

describe("a trailer", () => {
  const clip = makeClip({ seed: 1, bytes: 20_000 });
  const withXmp = (text: string) =>
    Buffer.concat([
      PLAIN.subarray(0, 2),
      segment(0xe1, "http://ns.adobe.com/xap/1.0/\0", text),
      PLAIN.subarray(2),
    ]);
  const carvedBytes = async (bytes: Uint8Array) =>
    (await findFile(sourceOf(bytes, Buffer.alloc(2000)), false)).measure.bytes;

  test.each([
    `GCamera:MicroVideoOffset="${clip.length}"`,
    `<Container:Item Item:Length="${clip.length}" Item:Semantic="MotionPhoto"/>`,
  ])("that is the clip of %s is kept and checked", async (xmp) => {
    const photo = withXmp(xmp);
    const whole = Buffer.concat([photo, clip]);
    expect(await carvedBytes(whole)).toBe(whole.length);
    expect((await check("A.JPG", whole)).state).toBe("whole");
    expect((await check("A.JPG", photo)).state).toBe("whole");
    for (const at of [photo.length, photo.length + 8000]) {
      const verdict = await check("A.JPG", overwritten(whole, at, Buffer.alloc(4096)));
      expect(verdict).toMatchObject({ state: "damaged", reason: expect.stringContaining("clip") });
    }
  });

  test("of Samsung's is kept", async () => {
    const block = latin1("\0\0\x01\x0a\x0e\0\0\0Image_UTC_Data1565000000000");
    const index = latin1("SEFHk\0\0\0\x01\0\0\0\0\0\x01\x0a\x23\0\0\0\x23\0\0\0\x18\0\0\0SEFT");
    const whole = Buffer.concat([PLAIN, block, index]);
    expect(await carvedBytes(whole)).toBe(whole.length);
    expect(await check("A.JPG", whole)).toMatchObject({ state: "whole", depth: "data" });
  });

  test("is not the movie that starts the next sector", async () => {
    expect(await carvedBytes(Buffer.concat([PLAIN, Buffer.alloc(-PLAIN.length & 511), clip]))).toBe(
      PLAIN.length,
    );
  });

  test("that is most of the file leaves its data unchecked", async () => {
    expect(await check("A.JPG", Buffer.concat([PLAIN, noise(99_000)]))).toMatchObject({
      state: "whole",
      depth: "structure",
    });
  });
});

test("the thumbnail, orientation and date come from the Exif block", async () => {
  const taken = Date.UTC(2023, 6, 14, 18, 5, 9);
  const photo = makePhoto({ seed: 5, bytes: 9000, thumbnail: true, orientation: 6, taken });
  expect(await describeFile(sourceOf(photo))).toEqual({
    preview: new Uint8Array(makeThumbnail(5)),
    orientation: 6,
    taken,
  });
});
