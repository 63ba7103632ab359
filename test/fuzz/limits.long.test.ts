import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cardmend } from "../../scripts/built-program.js";
import { LIMITS } from "../../src/fs/common/limits.js";
import { editRegion, setBootField } from "../support/cards/damage/edits.js";
import { shortEntry } from "../support/cards/fat-entries.js";
import {
  ATTRIBUTE,
  BPB,
  EXFAT_BOOT,
  GENERIC,
  put,
  putAll,
  SET,
  SHORT,
} from "../support/cards/fields.js";
import {
  buildCard,
  type Card,
  type CardType,
  cameraCard,
  sequence,
} from "../support/cards/index.js";
import { runTool, saveImage } from "../support/cards/judges.js";
import { expectHealthy } from "../support/proof/expectations.js";
import { sparseCard } from "../support/proof/images.js";
import { WatchedCard } from "../support/proof/watched-card.js";
import { scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

const MIB = 2 ** 20;
const FOLDER_SLOTS = 65_536;

async function expectRefusal(card: Card, limit: number) {
  const watched = WatchedCard.of(card);
  await expect(watched.repair()).rejects.toMatchObject({
    code: "limit-exceeded",
    message: expect.stringContaining(limit.toLocaleString("en-US")),
  });
  expect(watched.writtenSectors()).toEqual([]);
}

function nested(type: CardType, depth: number) {
  return buildCard({
    type,
    clusters: 4200,
    files: [{ path: `${"/D".repeat(depth)}/A.JPG`, size: 900 }],
  });
}

/** Full FAT folders with over `count` empty files in all, named by `prefix` and a number. */
function crowded(count: number, prefix: string) {
  const perFolder = FOLDER_SLOTS - 2;
  const folders = sequence(0, Math.floor(count / perFolder) + 1);
  const { card } = sparseCard({
    type: "fat32",
    clusterBytes: 32_768,
    clusters: 66_000,
    spareSlots: perFolder,
    files: folders.map((index) => ({ path: `/F${index}`, folder: true })),
  });
  const entries = Buffer.concat(
    sequence(0, perFolder).map((index) => shortEntry(prefix + index, ATTRIBUTE.archive, 0, 0)),
  );
  for (const index of folders) {
    card.medium.write(card.slotOffset(card.entry(`/F${index}`).clusters, 2), entries);
  }
  return card;
}

describe("the limits", () => {
  test.for(["fat16", "exfat"] as const)("on the depth of %s folders", async (type) => {
    await expectHealthy(WatchedCard.of(nested(type, LIMITS.folderDepth - 1)));
    await expectRefusal(nested(type, LIMITS.folderDepth + 1), LIMITS.folderDepth);
  });

  test("on entries", () => expectRefusal(crowded(LIMITS.entries, "A"), LIMITS.entries));

  test("on findings", () => expectRefusal(crowded(LIMITS.findings, "?"), LIMITS.findings));

  test("on pieces of space that no file owns", async () => {
    const pieces = LIMITS.loosePieces + 1;
    const { card } = sparseCard({ type: "fat32", fats: 1, clusters: 2 * pieces + 10, files: [] });
    const endsAndGaps = Buffer.alloc(pieces * 8, Buffer.from("ffffff0f00000000", "hex"));
    card.medium.write(card.geometry.fatOffsets[0] + 4 * 4, endsAndGaps);
    await expectRefusal(card, LIMITS.loosePieces);
  });

  test("on clusters", async () => {
    const card = cameraCard("exfat");
    claimClusters(card, 2 ** 32 - 11);
    await expectRefusal(card, LIMITS.clusters);
  });
});

function claimClusters(card: Card, clusters: number) {
  const fatSectors = Math.ceil((clusters + 2) / 128);
  if (card.isExfat) {
    const heapSector = 32 + fatSectors;
    const claim = { clusters, fatSectors, heapSector, sectors: heapSector + clusters };
    for (const copy of [0, 1]) {
      editRegion(card, copy, (region) => putAll(region, EXFAT_BOOT, claim));
    }
  } else {
    setBootField(card, BPB.fatSectors32, fatSectors);
    setBootField(card, BPB.sectors32, 32 + 2 * fatSectors + clusters);
  }
}

const BOASTS: [CardType, string, (card: Card) => void][] = [
  ["fat32", "268 million clusters", (card) => claimClusters(card, 2 ** 28 - 20)],
  ["exfat", "268 million clusters", (card) => claimClusters(card, 2 ** 28 - 20)],
  ["exfat", "4 billion clusters", (card) => claimClusters(card, 2 ** 32 - 11)],
  ["fat32", "255 FATs", (card) => setBootField(card, BPB.fats, 255)],
  [
    "fat32",
    "files of 4 GiB",
    (card) => {
      for (const file of card.files) {
        card.editEntry(file, (entry) => put(entry, SHORT.size, 2 ** 32 - 1));
      }
    },
  ],
  [
    "exfat",
    "files and folders of 4 PiB",
    (card) => {
      for (const entry of card.entries.slice(1).filter(({ deleted }) => !deleted)) {
        card.editEntry(entry, (set) => putAll(set, SET, { size: 2 ** 52, validSize: 2 ** 52 }));
      }
    },
  ],
  [
    "exfat",
    "a bitmap and an up-case table of 1 TiB",
    (card) => {
      for (const slot of [1, 2]) {
        card.put(card.slotOffset(card.root.clusters, slot), GENERIC.size, 2 ** 40);
      }
    },
  ],
];

// RLIMIT_DATA counts memory that is reserved for writing, touched or not. What Node itself
// reserves differs tenfold between versions, so the cap is this much above that.
const MEMORY_ALLOWED = 208 * MIB;

function memoryCap() {
  const status = 'fs.readFileSync("/proc/self/status", "utf8")';
  const { output } = runTool(process.execPath, ["--print", status]);
  return Number(/VmData:\s*(\d+) kB/.exec(output)[1]) * 1024 + MEMORY_ALLOWED;
}

test.for(BOASTS)(
  "a tiny %s image that claims %s is judged under a memory cap",
  ([type, , boast], context) => {
    needTools(context, "prlimit");
    const card = cameraCard(type);
    boast(card);
    const folder = scratchFolder();
    const path = saveImage(join(folder, "card.img"), card.image);
    const command = cardmend("repair", path, "--dry-run", "--json", "--journal", folder);
    const { status, output } = runTool("prlimit", [`--data=${memoryCap()}`, ...command]);
    const report = JSON.parse(output.split("\n")[0]);
    expect([4, 8]).toContain(status);
    expect([undefined, "limit-exceeded", "not-fat"]).toContain(report.error?.code);
  },
);
