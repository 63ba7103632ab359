import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MIB } from "../../src/base/bytes.js";
import { FileMedium, losses, readFiles } from "../support/cards/index.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";
import { cardWith } from "./simulated-card.js";

const SECTOR = 512;
const PARTITION_BYTES = 4 * MIB;
const TIB = 2 ** 40;
const FAULTS = ["dirty-boot", "short-chain", "lost-chain"];

const partitionAt = (offset: number, type: string) =>
  `start=${offset / SECTOR}, size=${PARTITION_BYTES / SECTOR}, type=${type}`;

const DISKS = [
  {
    name: "an MBR, in a primary and a logical partition",
    offsets: [MIB, 10 * MIB],
    script: [
      "label: dos",
      partitionAt(MIB, "c"),
      "start=16384, type=5",
      partitionAt(10 * MIB, "7"),
    ],
  },
  {
    name: "a GPT, on both sides of 2 TiB",
    offsets: [MIB, 3 * TIB],
    script: [
      "label: gpt",
      ...[MIB, 3 * TIB].map((at) => partitionAt(at, "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7")),
    ],
  },
];

describe("two damaged volumes behind a table that sfdisk wrote", () => {
  test.for(DISKS)("are repaired and undone: $name", async ({ offsets, script }, context) => {
    needTools(context, "sfdisk");
    const image = join(scratchFolder(), "disk.img");
    const disk = new FileMedium(image, offsets[1] + 2 * PARTITION_BYTES);
    context.onTestFinished(() => disk.close());
    const made = spawnSync("sfdisk", ["--no-reread", "--no-tell-kernel", image], {
      input: script.join("\n"),
    });
    expect(made.status, `${made.stderr}`).toBe(0);
    const cards = [cardWith("fat32", FAULTS), cardWith("exfat", FAULTS, { seed: 2 })];
    for (const [index, card] of cards.entries()) disk.write(offsets[index], card.image);
    const volumes = () => offsets.map((offset) => disk.read(offset, PARTITION_BYTES));
    const before = Buffer.concat([disk.read(0, MIB), ...volumes()]);

    const result = await runCli(["repair", image, "--yes", "--json"]);
    expect(result.code).toBe(1);
    expect(result.json()[0].volumes.map(({ offset }) => offset)).toEqual(offsets);
    const lost = volumes().flatMap((bytes, index) => losses(cards[index], readFiles(bytes)));
    expect(lost).toEqual([]);

    expect((await runCli(["undo", image, "--yes"])).code).toBe(0);
    expect(Buffer.concat([disk.read(0, MIB), ...volumes()]).equals(before)).toBe(true);
  });
});
