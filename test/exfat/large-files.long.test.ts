import { describe, expect, test } from "vitest";
import { deleteEntry } from "../support/cards/damage/edits.js";
import { mountCard } from "../support/cards/index.js";
import { runTool } from "../support/cards/judges.js";
import {
  expectExactUndo,
  expectHealthy,
  expectNoComplaint,
  expectRepaired,
} from "../support/proof/expectations.js";
import { sparseCard } from "../support/proof/images.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { needTools } from "../support/tools.js";

const MIB = 2 ** 20;
const GIB = 2 ** 30;

describe.for([128 * 1024, 32 * MIB])("files past 4 GiB in clusters of %i bytes", (clusterBytes) => {
  const size = 5 * GIB + 12_345;
  const spec = {
    type: "exfat",
    clusterBytes,
    clusters: (24 * GIB) / clusterBytes,
    files: [
      { path: "/WHOLE.MP4", size, content: "unwritten" },
      { path: "/CHAINED.MP4", size, content: "unwritten", chained: true },
      { path: "/LOST.MP4", size, content: "unwritten" },
      { path: "/DCIM/LAST.JPG", size: 70_000, content: "jpeg" },
    ],
  } as const;

  test("are healthy", async () => {
    await expectHealthy(WatchedCard.of(sparseCard(spec).card));
  });

  test("are mended and salvaged whole", async (context) => {
    needTools(context, "fsck.exfat");
    const { card, path } = sparseCard(spec);
    const [whole, chained, lost] = card.files;
    card.mark(whole.clusters.slice(-9), false);
    card.link(chained.clusters.at(-5), chained.clusters[1]);
    card.writeClusters(lost.clusters, Buffer.from("\0\0\0\x18ftypmp42", "latin1"));
    deleteEntry(card, lost);

    const watched = WatchedCard.of(card);
    await expectRepaired(watched);
    const seen = mountCard(card.medium).entries.filter((entry) => !entry.isFolder);
    const layout = (files) => files.map((file) => `${file.size} bytes in ${file.clusters}`).sort();
    expect(layout(seen)).toEqual(layout(card.files));
    expectNoComplaint(runTool("fsck.exfat", ["-n", path]));
    await expectExactUndo(watched);
  });
});
