import { expect, test } from "vitest";
import { startThread } from "../../drivers/workers/thread.js";
import { sourceOfBytes } from "../../src/media/byte-source.js";
import { type ContentChecker, SAME_THREAD_CHECKER } from "../../src/media/checker.js";
import { ThreadPool } from "../../src/media/threads/pool.js";
import { SCRIPT } from "../../src/media/threads/serve.worker.generated.js";
import { makeClip } from "../support/media/clips.js";
import { makePhoto } from "../support/media/photos.js";
import { makeRaw } from "../support/media/raws.js";

const PHOTO = makePhoto({ seed: 1, bytes: 1_200_000 });
const SOUND: [string, Uint8Array][] = [
  ["A.JPG", PHOTO],
  ["B.MP4", makeClip({ seed: 1, bytes: 200_000 })],
  ["C.DNG", makeRaw({ seed: 1, bytes: 100_000 })],
];
const HOLED = SOUND.map(([name, bytes]) => [name, Buffer.from(bytes).fill(0, 40_960, 49_152)]);
const FILES = new Array(12).fill([...SOUND, ...HOLED]).flat();

async function checkAll(checker: ContentChecker, files = FILES) {
  const verdicts = [];
  for (const [name, bytes] of files) {
    const check = await checker.open(name, sourceOfBytes(bytes));
    await check.push(bytes);
    verdicts.push(check.finish());
    verdicts.at(-1).catch(() => {});
  }
  return Promise.all(verdicts);
}

function poolOf(context, script: string | null) {
  const counted = { started: 0 };
  const pool = new ThreadPool((listener) => {
    if (script === null) throw new Error("No threads here");
    counted.started++;
    return startThread(script, listener);
  }, 2);
  context.onTestFinished(() => pool.close());
  return { pool, counted };
}

test("threads give the same verdicts, and start only for a large job", async (context) => {
  const { pool, counted } = poolOf(context, SCRIPT);
  const expected = await checkAll(SAME_THREAD_CHECKER, [...SOUND, ...HOLED]);
  expect(expected.map(({ state }) => state).join()).toBe(
    "whole,whole,whole,damaged,damaged,damaged",
  );
  await checkAll(pool, SOUND);
  expect(counted.started).toBe(0);
  expect(await checkAll(pool)).toEqual(new Array(12).fill(expected).flat());
  expect(counted.started).toBe(2);
});

test("where no thread can start, the work is done without", async (context) => {
  const verdicts = await checkAll(poolOf(context, null).pool, new Array(8).fill(SOUND[0]));
  expect(verdicts.at(-1).state).toBe("whole");
});

test("a thread that dies fails the job, and leaves nothing waiting", async (context) => {
  await expect(checkAll(poolOf(context, 'throw new Error("lost")').pool)).rejects.toThrow("lost");
});
