import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { kindOfName } from "../../src/media/registry.js";
import { rescue } from "../../src/rescue/rescue.js";
import { compareWithPhotorec, PHOTOREC_TOOLS } from "../rescue/photorec.js";
import { digest, digestsOf, memoryDestination, rescued, run } from "../rescue/support.js";
import { buildCard } from "../support/cards/index.js";
import { readTree } from "../support/cards/judges.js";
import { MemoryDevice } from "../support/memory-device.js";
import { unpack } from "../support/proof/images.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { needTools, skipUnless } from "../support/tools.js";

/** The right answers to Brian Carrier's FAT undelete test, from dftt.sourceforge.net/test6. */
const PUBLISHED = {
  "/_ing.dat": "59b20779f69ff9f0ac5fcd2c38835a79",
  "/_ult1.dat": "ffd27bd782bdce67750b6b9ee069d2ef",
  "/_rag1.dat": "7a3bc5b763bef201202108f4ba128149",
  "/_rag2.dat": "0e80ab84ef0087e60dfc67b88a1cf13e",
  "/_ir1/mult2.dat": "59cf0e9cd107bc1e75afb7374f6e05bb",
  "/_ir1/dir2/frag3.dat": "21121699487f3fbbdb9a4b3391b6d3e0",
};

function digestTree(folder: string) {
  return Object.fromEntries([...readTree(folder)].map(([path, bytes]) => [path, digest(bytes)]));
}

async function recoverWithBoth(name: string) {
  const image = unpack(`../shared/corpus/${name}.img.xz`);
  const [ours, theirs] = [scratchFolder(), scratchFolder()];
  const result = await runCli(["rescue", image, "--out", ours, "--deleted", "--json"]);
  expect(result.code).toBe(0);
  run("tsk_recover", image, theirs);
  const [{ files }] = result.json();
  const live = digestTree(ours);
  return { ours: digestTree(join(ours, "DELETED")), live, theirs: digestTree(theirs), files };
}

test("all six files of the FAT undelete test come back, where tsk_recover gets three", async (context) => {
  needTools(context, "xz", "tsk_recover");
  const { ours, theirs, files } = await recoverWithBoth("sleuthkit/6-undel-fat");
  expect(ours).toEqual(PUBLISHED);
  const theirsRight = Object.keys(PUBLISHED).filter((path) => theirs[path] === PUBLISHED[path]);
  expect(theirsRight).toEqual(["/_ing.dat", "/_ult1.dat", "/_ir1/mult2.dat"]);
  const intact = files.filter((file) => file.savedAs && file.state === "intact");
  expect(intact.map((file) => file.path).sort()).toEqual(theirsRight.sort());
});

test("fatcat's deleted file comes back as with tsk_recover", async (context) => {
  needTools(context, "xz", "tsk_recover");
  const { ours, theirs } = await recoverWithBoth("fatcat/deleted");
  expect(Object.keys(theirs)).toEqual(["/deleted/file.txt"]);
  expect(ours).toMatchObject(theirs);
});

test("go-exfat's two come back, and tsk_recover's third is another file's data", async (context) => {
  needTools(context, "xz", "tsk_recover");
  const { ours, theirs, live, files } = await recoverWithBoth("go-exfat/test");
  const { "/testdirectory2/file1": third, ...others } = theirs;
  expect(Object.keys(others)).toHaveLength(2);
  expect(ours).toEqual(others);
  expect(third).toBe(live["/testdirectory/300daec8-cec3-11e9-bfa2-0f240e41d1d8"]);
  expect(files.find(({ path }) => path === "/testdirectory2/file1").state).toBe("overwritten");
});

test("the corpus's two photographs come back after a format, as with PhotoRec", async (context) => {
  needTools(context, "xz", "tsk_recover", ...PHOTOREC_TOOLS);
  const folder = scratchFolder();
  run("tsk_recover", "-e", unpack("../shared/corpus/go-exfat/test.img.xz"), folder);
  const photos = [...readTree(folder)]
    .filter(([path]) => path.endsWith(".jpg"))
    .map(([, bytes]) => bytes);
  expect(new Set(digestsOf(photos)).size).toBe(2);
  const counts = await compareWithPhotorec(photos, false, "FAT32");
  expect(counts).toEqual({ photos: 2, cardmend: 2, photorec: 2 });
});

describe.each(["../shared/media", "/usr/share/forensics-samples/original-files"])(
  "%s",
  (folder) => {
    const originals = (context) => {
      skipUnless(context, existsSync(folder), `needs ${folder}`);
      const media = [...readTree(folder)].filter(([path]) => kindOfName(path)?.openValidator);
      return media.map(([path, content], at) => ({
        path: `/DCIM/${at} ${basename(path)}`,
        content,
      }));
    };
    const cardOf = (files) =>
      buildCard({ type: "exfat", clusterBytes: 65_536, clusters: 4000, files });

    test("every camera file is intact when it has been deleted", async (context) => {
      const files = originals(context).map((file) => ({ ...file, deleted: true }));
      const { named } = await rescued(cardOf(files).image, { deleted: true });
      const wrong = files.filter(
        ({ path, content }) =>
          named(path).state !== "intact" || named(path).digest !== digest(content),
      );
      expect(wrong.map(({ path }) => `${path}: ${named(path).reason}`)).toEqual([]);
    });

    test("and is carved byte for byte", async (context) => {
      const files = originals(context);
      const card = cardOf(files);
      card.image.fill(0, 0, card.clusterOffset(card.files[0].clusters[0]));
      const destination = memoryDestination();
      const result = await rescue(MemoryDevice.fromBytes(card.image), [], destination, {
        carve: true,
      });
      const { saved } = destination;
      expect(digestsOf(saved.values())).toEqual(digestsOf(files.map(({ content }) => content)));
      expect(result.files.filter(({ state }) => state !== "intact")).toEqual([]);
    });
  },
);
