import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fill, photoCard, REACH } from "../rebuild/dead-cards.js";
import { CARD_TYPES } from "../support/cards/index.js";
import { saveImage } from "../support/cards/judges.js";
import { bootGuest, GUEST_TOOLS } from "../support/guest.js";
import { runCli, scratchFolder } from "../support/run-cli.js";
import { needTools } from "../support/tools.js";

test("Linux mounts a rebuilt card of each format, reads its photos and adds one", async (context) => {
  needTools(context, ...GUEST_TOOLS);
  const folder = scratchFolder();
  const cards = CARD_TYPES.map((type) => {
    const card = photoCard(type, type === "fat32" ? { clusters: 66_000 } : {});
    fill(card, 0, REACH["the root"](card), "erased");
    return { type, card, path: saveImage(join(folder, `${type}.img`), card.image) };
  });
  for (const { type, path } of cards) {
    const result = await runCli(["repair", path, "--yes", "--json"]);
    expect(result.json()[0]).toMatchObject({ status: "repaired", volumes: [{ type }] });
  }

  const guest = await bootGuest({ cards: cards.map(({ path }) => path) });
  onTestFinished(() => guest.stop());
  // Every card has the same photos. A folder's name may have been lost with the root.
  const photos = cards[0].card.files;
  for (const [index, { bytes }] of photos.entries()) {
    writeFileSync(join(guest.folder, `${index}.jpg`), bytes);
  }
  const output = await guest.must(`dmesg --clear
    for partition in /dev/sd?1; do
      mount "$partition" /mnt
      head -c 100000 /dev/urandom >/mnt/NEW.BIN
      umount /mnt
      mount "$partition" /mnt
      ${photos.map(({ path }, index) => `cmp ${index}.jpg "$(find /mnt -name ${basename(path)})"`).join("\n")}
      umount /mnt
      echo mounted
    done
    dmesg | grep -i 'fat-fs' || true`);
  expect(output.split("\n")).toEqual(cards.map(() => "mounted"));
  const audit = await runCli(["audit", ...cards.map(({ path }) => path)]);
  expect(audit.code, audit.stdout).toBe(0);
});
