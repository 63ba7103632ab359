import { expect, test } from "vitest";
import { concatBytes } from "../../src/base/bytes.js";
import { openFollower } from "../../src/media/recording/follower.js";
import { makeClip } from "../support/media/clips.js";
import { makeWav, noise } from "../support/media/clips-cut.js";
import { fixture } from "./support.js";

const CLUSTER = 4096;

function follow(bytes: Uint8Array) {
  const follower = openFollower(bytes);
  for (let at = 0; at < bytes.length; at += CLUSTER) {
    if (!follower.push(bytes.subarray(at, at + CLUSTER))) break;
  }
  follower.end();
  return follower;
}

test.for([true, false])("a recording ends where an old clip starts (sound: %s)", (audio) => {
  const recording = makeClip({ seed: 1, bytes: 150_000, index: "none", audio });
  const old = makeClip({ seed: 2, bytes: 150_000, audio });
  for (let cut = 2 * CLUSTER; cut < 140_000; cut += 3 * CLUSTER) {
    // An old clip in the same place has nearly the same frame numbers.
    for (const rest of [old, old.subarray(cut), noise(9000), new Uint8Array(9000)]) {
      const { goodBytes, closed } = follow(concatBytes([recording.subarray(0, cut), rest]));
      expect(goodBytes).toBeLessThanOrEqual(cut);
      expect(goodBytes).toBeGreaterThan(cut - 5000);
      expect(closed).toBe(false);
    }
  }
});

test("a recording that stopped with a frame keeps that frame", () => {
  const recording = makeClip({ seed: 1, bytes: 30_000, index: "none", audio: false });
  expect(follow(concatBytes([recording, new Uint8Array(2000)])).goodBytes).toBe(recording.length);
});

test("its own index closes a recording", () => {
  for (const file of [makeClip({ seed: 1, bytes: 50_000 }), fixture("clip.avi")]) {
    expect(follow(concatBytes([file, noise(5000)]))).toMatchObject({
      closed: true,
      goodBytes: file.length,
    });
  }
});

test("forks tell a clip's next cluster from its proxy's", () => {
  const clip = makeClip({ seed: 1, bytes: 200_000, index: "none" });
  const proxy = makeClip({ seed: 2, bytes: 200_000, index: "none", settings: 1 });
  const size = 4 * CLUSTER;
  let follower = openFollower(clip);
  follower.push(clip.subarray(0, size));
  for (let at = size; at + size < clip.length; at += size) {
    const [wrong, right] = [proxy, clip].map((file) => {
      const fork = follower.fork();
      fork.push(file.subarray(at, at + size));
      return fork;
    });
    expect(wrong.goodBytes).toBeLessThanOrEqual(at);
    expect(right.goodBytes).toBeGreaterThan(at);
    expect(right.doubtful).toBe(false);
    follower = right;
  }
});

test.for([
  ["AVCHD", fixture("clip.m2ts"), 400],
  ["AVI", fixture("clip.avi"), 2500],
  ["Motion JPEG", fixture("motion-jpeg.mov"), 2500],
  ["WAV", makeWav(20_000, 0), 0],
])("%s is followed up to the data of another file", ([, file, mayLose]) => {
  const { goodBytes } = follow(concatBytes([file.subarray(0, 6144), noise(8192)]));
  expect(goodBytes).toBeLessThanOrEqual(6144);
  expect(goodBytes).toBeGreaterThanOrEqual(6144 - mayLose);
});

test("a photo is no recording", () => {
  expect(openFollower(fixture("baseline.jpg"))).toBeNull();
});
