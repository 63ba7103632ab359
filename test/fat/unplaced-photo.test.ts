import { expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { recount } from "../support/cards/damage/edits.js";
import { buildCard, photoName, sequence } from "../support/cards/index.js";
import { makePhoto } from "../support/media/photos.js";
import { MemoryDevice } from "../support/memory-device.js";

const PATH = "/DCIM/101CANON/IMG_9999.JPG";

test("a photo with no cluster in its entry is found in the first of very many free stretches", async () => {
  const others = sequence(1, 2200).map((number) => ({
    path: `/DCIM/100CANON/${photoName(number)}`,
    size: 3000,
    content: "jpeg",
    deleted: number % 2 === 0,
  }));
  const files = [
    { path: "/DCIM/100CANON", folder: true },
    { path: PATH, content: makePhoto({ seed: 1, bytes: 30_000 }) },
    ...others,
  ];
  const card = buildCard({ type: "fat32", clusterBytes: 4096, clusters: 4000, files });
  const photo = card.entry(PATH);
  card.setSize(photo, 0);
  card.setFirstCluster(photo, 0);
  for (const cluster of photo.clusters) card.link(cluster, 0);
  recount(card);

  const { volumes } = await auditDevice(MemoryDevice.fromBytes(card.image));
  expect(volumes[0].findings.map(({ code }) => code)).toContain("lost-chain");
});
