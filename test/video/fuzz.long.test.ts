import { test } from "vitest";
import { makeClip } from "../support/media/clips.js";
import { makeWav } from "../support/media/clips-cut.js";
import { fuzzFile } from "./fuzz.js";
import { fixture } from "./support.js";

test.for([
  ...["index-first.mp4", "fragments.mp4", "motion-jpeg.mov", "clip.avi", "clip.m2ts"].map(
    (name) => [name, fixture(name)],
  ),
  ["aac.mp4", makeClip({ seed: 2, bytes: 9000, index: "first" })],
  ["a.wav", makeWav(2048)],
])("no change to %s makes a reader throw", ([name, file]) => fuzzFile(name, file, 600));
