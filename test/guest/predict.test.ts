import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { clustersOf, setHint } from "../inspect/support.js";
import { FSINFO_SECTOR } from "../support/cards/fields.js";
import { buildCard, cameraCard, FileMedium, mountCard } from "../support/cards/index.js";
import { saveImage } from "../support/cards/judges.js";
import { bootGuest, GUEST_TOOLS } from "../support/guest.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

const NEW_FILE_BYTES = 100_000;

function fat32(prepare) {
  const card = cameraCard("fat32", { scatter: true, clusters: 66_000 });
  prepare(card);
  return card;
}

/** Cameras leave holes between fragments, and a deleted photo. */
const CARDS = {
  fat12: () => cameraCard("fat12", { scatter: true }),
  // Linux starts after cluster 2, even when that is free.
  "fat16-empty": () => buildCard({ type: "fat16", files: [] }),
  exfat: () => cameraCard("exfat", { scatter: true }),
  "fat32-hint-among-files": () => fat32((card) => setHint(card, 200)),
  "fat32-hint-near-end": () => fat32((card) => setHint(card, card.lastCluster - 50)),
  "fat32-hint-unknown": () => fat32((card) => setHint(card, 0xffff_ffff)),
  "fat32-hint-past-end": () => fat32((card) => setHint(card, card.lastCluster + 3000)),
  "fat32-fsinfo-erased": () => fat32((card) => card.fillSector(FSINFO_SECTOR, 0xff)),
};

test("Linux puts the next file in the predicted clusters, and a rescue gets it back", async (context) => {
  needTools(context, ...GUEST_TOOLS);
  const folder = scratchFolder();
  const cases = [];
  for (const [name, build] of Object.entries(CARDS)) {
    const path = saveImage(join(folder, `${name}.img`), build().image);
    const result = await runCli(["inspect", path, "--predict", `${NEW_FILE_BYTES}`, "--json"]);
    const [linux] = result.json()[0].volumes[0].prediction.placements;
    cases.push({ name, path, predicted: clustersOf(linux.runs) });
  }

  const guest = await bootGuest({ cards: cases.map(({ path }) => path) });
  onTestFinished(() => guest.stop());
  await guest.must(`for drive in /dev/sd?; do
    mount "$drive" /mnt
    head -c ${NEW_FILE_BYTES} /dev/zero >/mnt/NEW.BIN
    umount /mnt
  done`);

  for (const { name, path, predicted } of cases) {
    const medium = new FileMedium(path);
    const written = mountCard(medium).entries.find((entry) => entry.path === "/NEW.BIN");
    medium.close();
    expect.soft(written?.clusters, name).toEqual(predicted);
  }

  const drive = await guest.must(`for drive in /dev/sd?; do
    if head -c 512 "$drive" | grep -qa FAT12; then mount "$drive" /mnt; echo "$drive"; fi
  done`);
  const refused = await guest.run(`cardmend rescue ${drive} --out /mnt/saved`);
  expect(refused).toMatchObject({
    status: 8,
    stderr: expect.stringContaining("on the card itself"),
  });
  await guest.must(`test ! -e /mnt/saved
    head -c ${NEW_FILE_BYTES} /dev/urandom | tee original >/mnt/NEW.BIN
    sync
    rm /mnt/NEW.BIN
    umount /mnt
    cardmend rescue ${drive} --out saved --deleted
    cmp original saved/DELETED/_EW.BIN`);
});
