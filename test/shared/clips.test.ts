import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sourceOfBytes } from "../../src/media/byte-source.js";
import { follow, openFollower } from "../../src/media/recording/follower.js";
import { describeFile } from "../../src/media/validate-file.js";
import { cutOff, rebuild } from "../support/media/clips-cut.js";
import { packetsOf } from "../support/media/clips-ffmpeg.js";
import { scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";
import { fuzzFile } from "../video/fuzz.js";
import { expectRebuilt, saved, verdictOf } from "../video/support.js";

const FOLDER = "../shared/media";
const named = (pattern: RegExp) => readdirSync(FOLDER).filter((name) => pattern.test(name));
const load = (name: string) => new Uint8Array(readFileSync(join(FOLDER, name)));

test.for(named(/\.(mp4|mov|avi|mts|hei[cf])$/))("%s is whole", async (name) => {
  expect(await verdictOf(name, load(name))).toMatchObject({ state: "whole" });
});

test.for(named(/\.(mp4|mov)$/))(
  "%s is followed, and rebuilt, when it is cut off",
  async (name, context) => {
    needTools(context, "ffmpeg", "ffprobe");
    const clip = load(name);
    const { bytes } = cutOff(clip, 0.95);
    const follower = openFollower(bytes);
    await follow(follower, sourceOfBytes(bytes));
    expect(follower.goodBytes).toBeGreaterThan(0.7 * bytes.length);
    await expectRebuilt(join(FOLDER, name), name.startsWith("gopro") ? undefined : clip, 0.7);
  },
);

test("another phone's clip is refused as a reference", async () => {
  const { bytes } = cutOff(load("iphonex.mov"), 0.9);
  for (const name of ["iphone6.mov", "iphone6s-live.mov", "iphone12promax.mov"]) {
    await expect(rebuild(bytes, load(name))).rejects.toMatchObject({ code: "reference-mismatch" });
  }
});

test("a camera's interlaced frames are one sample for each field or each pair, as the reference has them", async (context) => {
  needTools(context, "ffmpeg", "ffprobe");
  const path = join(scratchFolder(), "fields.mp4");
  execFileSync("ffmpeg", [
    "-v",
    "error",
    "-i",
    join(FOLDER, "sony-a7m3.mts"),
    "-map",
    "0:v",
    "-c",
    "copy",
    path,
  ]);
  const clip = new Uint8Array(readFileSync(path));
  const { bytes } = cutOff(clip, 1);
  const sizesIn = (file: string) => packetsOf(file, "v:0").map((packet) => packet.bytes);
  const fields = sizesIn(path);
  expect(sizesIn(saved("a.mp4", (await rebuild(bytes, clip)).copy))).toEqual(fields);
  const pairs = fields.flatMap((size, index) => (index % 2 ? [fields[index - 1] + size] : []));
  expect(sizesIn(saved("a.mp4", (await rebuild(bytes)).copy))).toEqual(pairs);
});

test.for([
  ["iphone11pro.heic", "2020-05-04T18:39:11Z"],
  ["sony-a7m3.mts", "2019-04-24T22:24:00Z"],
])("%s gives its date", async ([name, date]) => {
  expect(await describeFile(sourceOfBytes(load(name)))).toMatchObject({ taken: Date.parse(date) });
});

test.for(["iphone12promax.mov", "iphone11pro.heic"])(
  "no change to %s makes a reader throw",
  (name) => fuzzFile(name, load(name), 60),
);
