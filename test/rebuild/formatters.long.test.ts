import { describe, expect, test } from "vitest";
import { canMount } from "../support/cards/exfat-mount.js";
import { checkerFor, runTool } from "../support/cards/judges.js";
import { expectNoComplaint } from "../support/proof/expectations.js";
import { cutOutVolume } from "../support/proof/images.js";
import { needTools, skipUnless } from "../support/tools.js";
import { FILLS, fill, proveRebuild, REACH } from "./dead-cards.js";
import { FORMATTER_TOOLS, type FormattedSpec, formattedCard } from "./formatters.js";

const CARDS: FormattedSpec[] = [
  { megabytes: 32, start: 51, type: "1", format: "mkfs.fat -a -F 12 -s 32 -R 1" },
  { megabytes: 70, start: 97, type: "6", format: "mkfs.fat -a -F 16 -s 32 -R 1 -n EOS" },
  { megabytes: 70, start: 2048, type: "6", format: "mkfs.fat -F 16 -s 32" },
  { megabytes: 20, start: 63, type: "6", format: "mformat -v CAM" },
  { megabytes: 40, start: 2048, type: "c", format: "mformat -F -c 1" },
  { megabytes: 45, start: 8192, type: "c", format: "mkfs.fat -a -F 32 -s 1 -R 7000 -n SD" },
  { megabytes: 40, start: 63, type: "c", format: "mkfs.fat -F 32 -s 1 -f 1" },
  { megabytes: 30, start: 2048, type: "7", format: "mkfs.exfat -L CAM" },
  { megabytes: 60, start: 32_768, type: "7", format: "mkfs.exfat -c 128K -b 4M" },
];

describe.for(CARDS.map((spec, row) => ({ ...spec, row })))("a card of $format", (spec) => {
  const reaches = ["both boot sectors", "the first FAT's start", "the root", "DCIM"] as const;
  const cases = reaches
    .map((reach, column) => [FILLS[(spec.row + column) % 3], reach] as const)
    .filter((_, column) => (spec.row + column) % 2 === 1);
  test.for(cases)("is rebuilt after %s through %s", async ([kind, reach], context) => {
    needTools(context, ...FORMATTER_TOOLS);
    skipUnless(context, canMount(), "needs root, loop devices and FUSE");
    const { path, card } = formattedCard(spec);
    const { type, clusterBytes } = card.geometry;
    fill(card, 0, REACH[reach](card), kind);
    const { scheme, summary } = await proveRebuild(card, (offset) =>
      expectNoComplaint(runTool(checkerFor(type), ["-n", cutOutVolume(path, offset)])),
    );
    expect({ scheme, ...summary }).toMatchObject({ scheme: "mbr", type, clusterBytes });
  });
});
