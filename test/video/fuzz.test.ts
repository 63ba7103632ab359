import { test } from "vitest";
import { makeClip } from "../support/media/clips.js";
import { makeWav } from "../support/media/clips-cut.js";
import { fuzzFile } from "./fuzz.js";
import { fixture } from "./support.js";

const RUNS = 25;

test.for(["index-last.mp4", "fragments.mp4", "motion-jpeg.mov", "clip.avi", "clip.m2ts"])(
  "no change to %s makes a reader throw",
  (name) => fuzzFile(name, fixture(name), RUNS),
);

test("nor to a clip with AAC", () => fuzzFile("a.mp4", makeClip({ seed: 1, bytes: 9000 }), RUNS));

test("nor to a WAV", () => fuzzFile("a.wav", makeWav(4096), RUNS));
