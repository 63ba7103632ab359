import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { cameraCard, damagedCard, damageNamed, losses, readFiles } from "../support/cards/index.js";
import { fsck, readTree } from "../support/cards/judges.js";
import { until } from "../support/guest-readers.js";
import { runCli } from "../support/run-cli.js";
import { holds, pulledCard, ROUTES, useGuestMachine } from "./guest-machine.js";

const machine = useGuestMachine();

const WARNING = "not properly unmounted";
const damaged = (name, options = {}) => damagedCard(damageNamed(name, "fat32"), "fat32", options);

/** Each photo of a pulled card is its own name, over and over. */
async function expectPhotosOfPulledCard() {
  const sums = [1, 2, 3, 4, 5].map((number) => {
    const name = `IMG_000${number}.JPG`;
    const content = Buffer.alloc(number * 100_000, `${name}\n`);
    return `${createHash("md5").update(content).digest("hex")}  ${name}`;
  });
  expect(await machine.must("cd /mnt/DCIM/100CANON; md5sum IMG_*")).toBe(sums.join("\n"));
}

test("a pulled card is found through drivelist and repaired as /dev/sda", async () => {
  const reader = await machine.plug({ image: machine.save(pulledCard("fat32-synced")) });
  const empty = await machine.plug({});
  const { report: drives, stderr } = await machine.json("list");
  // A warning here would mean that drivelist or usb had not loaded.
  expect(stderr).toBe("");
  const card = { bytes: 300 * 2 ** 20, usb: true, removable: true, readOnly: false };
  expect(drives).toMatchObject([
    { target: "/dev/sda", usbTarget: `${reader.usb}/0`, mountpoints: [], ...card },
    { target: "/dev/sdb", usbTarget: `${empty.usb}/0`, hasCard: false },
  ]);
  expect(await machine.must("cardmend list")).toMatch(/sdb.*no card/);

  expect((await machine.json(`repair ${drives[0].target} --yes`)).status).toBe(1);
  expect(await machine.mount("/dev/sda")).toBe("");
  await expectPhotosOfPulledCard();
});

test("the guided flow offers to unmount a card, repairs it, and says that it can go", async () => {
  const reader = await machine.plug({}, { image: machine.save(pulledCard("fat32-synced")) });
  const device = await reader.device(1);
  expect(await machine.mount(device)).toContain(WARNING);
  await machine.must("mkfifo /run/keys");
  const guided = machine.start(
    "env TERM=xterm script -qefc 'stty cols 80 rows 50; cardmend' screen <>/run/keys",
  );
  const screen = () => stripVTControlCharacters(machine.read("screen"));
  for (const [question, keys] of [
    ["Which card?", "\\r"],
    ["mounted at /mnt. Unmount it?", "y\\r"],
    ["Repair the card (recommended)", "\\r"],
    ["Which fixes", "\\r"],
    ["Repair the card?", "y\\r"],
    // Its first letter moves to "Nothing more".
    ["What next?", "n\\r"],
  ]) {
    await guided.until(() => screen().includes(question));
    await machine.must(`printf '${keys}' >/run/keys`);
  }
  expect((await guided.ended).status).toBe(1);
  expect(screen()).toContain("It is safe to remove the card.");
  expect(await machine.mount(device)).toBe("");
});

test.each([
  "boot-wiped",
  "boot-checksum",
  "bitmap-zeroed",
  "bitmap-entry-gone",
  "upcase-zeroed",
  "folder-set-checksum",
  "name-hash",
  "cross-link-fragmented",
  "lost-chain",
  "pulled-during-copy",
])(
  "the kernel mounts and fills an exFAT card repaired of %s, and no file suffers",
  async (name) => {
    const card = damagedCard(damageNamed(name, "exfat"), "exfat");
    const path = machine.save(card.image);
    expect((await runCli(["repair", path, "--yes"])).code).toBe(1);
    const complaints = await machine.must(`mount -t exfat -o loop ${path} /mnt
    trap 'umount /mnt' EXIT
    cat /dev/zero >/mnt/FILL.BIN || test -s /mnt/FILL.BIN
    cp -r /mnt ${name}
    dmesg | grep FAT-fs || true`);
    expect(complaints).toBe("");
    expect(losses(card, readTree(machine.pathOf(name)))).toEqual([]);
    expect((await runCli(["audit", path])).code).toBe(0);
  },
);

describe.each(ROUTES)("by the %s route", (route) => {
  test("both slots of a reader are audited, repaired and undone", async () => {
    const cards = [damaged("fat1-zeroed"), damaged("loop", { sectorBytes: 4096, seed: 2 })];
    const images = cards.map((card) => machine.save(card.image));
    const reader = await machine.plug({ image: images[0] }, { image: images[1], sectorSize: 4096 });
    const targets = [await reader.target(route, 0), await reader.target(route, 1)];

    const audit = await machine.json(`audit ${targets.join(" ")}`);
    expect([audit.status, ...audit.reports.map(({ status }) => status)]).toEqual([
      4,
      "damaged",
      "damaged",
    ]);
    for (const [lun, card] of cards.entries()) {
      expect(holds(images[lun], card.image)).toBe(true);
      expect(await machine.json(`repair ${targets[lun]} --yes`)).toMatchObject({ status: 1 });
      const repaired = readFileSync(images[lun]);
      expect(fsck(repaired, "fat32")).toMatchObject({ status: 0 });
      expect(losses(card, readFiles(repaired))).toEqual([]);
    }
    for (const [lun, card] of cards.entries()) {
      await machine.must(`cardmend undo ${targets[lun]} --yes; test -b /dev/sda -a -b /dev/sdb`);
      expect(holds(images[lun], card.image)).toBe(true);
    }
  });

  test("a locked card is audited but not repaired, and an empty slot says so", async () => {
    const { image } = damaged("free-count");
    const reader = await machine.plug({ image: machine.save(image), locked: true }, {});
    const [locked, empty] = [await reader.target(route, 0), await reader.target(route, 1)];
    const { reports } = await machine.json(`audit ${locked} ${empty}`);
    expect(reports).toMatchObject([{ status: "damaged" }, { error: { code: "no-card" } }]);
    const refusal = { status: 8, report: { error: { code: "write-protected" } } };
    expect(await machine.json(`repair ${locked} --yes`)).toMatchObject(refusal);
    await machine.must("test -b /dev/sda");
  });

  const pulled = route === "raw" ? "exfat-midwrite" : "fat32-midwrite";
  test(`a mounted ${pulled} is refused, then unmounted, and mounts cleanly once repaired`, async () => {
    const reader = await machine.plug({ image: machine.save(pulledCard(pulled)) });
    const target = await reader.target(route);
    expect(await machine.mount("/dev/sda")).toContain(WARNING);

    const refusal = { status: 8, report: { error: { code: "mounted" } } };
    expect(await machine.json(`repair ${target} --yes`)).toMatchObject(refusal);
    await machine.must("mountpoint /mnt; test -b /dev/sda1");

    const { status, stdout } = await machine.run(`cardmend repair ${target} --yes --unmount`);
    expect([status, stdout]).toEqual([1, expect.stringContaining("safe to remove")]);
    await machine.must(`if mountpoint /mnt; then false; fi; ${until("test -b /dev/sda1")}`);
    expect(await machine.mount("/dev/sda")).toBe("");
    await expectPhotosOfPulledCard();
  });
});

test("a mounted card is audited by its mount point, and no journal is put on it", async () => {
  const { image } = cameraCard("fat32", { table: "mbr" });
  const reader = await machine.plug({}, { image: machine.save(image) });
  const device = await reader.device(1);
  await machine.mount(device);
  const audit = await machine.run(`cardmend audit /mnt ${device}1 ${reader.usb}/0`);
  expect(audit.stdout.replace(/\s+/g, " ")).toMatch(/mounted.*normal/);
  // The empty slot is refused too: the reader is never detached while any slot is mounted.
  expect([audit.status, audit.stdout + audit.stderr]).toEqual([8, expect.stringContaining("/mnt")]);

  const { report } = await machine.json("repair /mnt --yes --unmount --journal /mnt/new");
  expect(report.error?.code).toBe("journal-on-card");
  await machine.must("mountpoint /mnt; test ! -e /mnt/new");
});

test("a USB disk that the system uses is neither offered nor written", async () => {
  const { image } = damaged("free-count", { table: "mbr" });
  const path = machine.save(image);
  const reader = await machine.plug({ image: path });
  await machine.must("mount -o ro /dev/sda1 /boot");
  try {
    const row = { target: "/dev/sda", notOffered: { code: "system-disk" } };
    expect((await machine.json("list --all")).report).toMatchObject([row]);
    for (const target of ["/dev/sda", reader.usb]) {
      const { report } = await machine.json(`repair ${target} --yes --unmount`);
      expect(report.error.code).toBe("system-disk");
    }
  } finally {
    await machine.must("umount /boot");
  }
  expect(holds(path, image)).toBe(true);
});

test("without permission, both routes advise sudo", async () => {
  const reader = await machine.plug({ image: machine.save(cameraCard("fat16").image) });
  // Still able to read the checkout, wherever that is, but not the devices.
  const cardmend = "setpriv --bounding-set=-all --regid 2 --clear-groups cardmend";
  const { status, stdout } = await machine.run(`chown 1:1 /dev/sda /dev/bus/usb/*/*
    ${cardmend} audit /dev/sda ${reader.usb} --json`);
  expect([status, stdout.match(/no-permission.*sudo/g)?.length]).toEqual([8, 2]);

  // The kernel's descriptors show a reader that may not be opened, once it has no disk either.
  const listed = await machine.must(`set -- /sys/bus/usb/drivers/usb-storage/*:*
    echo "\${1##*/}" >/sys/bus/usb/drivers/usb-storage/unbind
    ${cardmend} list --json`);
  expect(JSON.parse(listed)).toMatchObject([{ target: reader.usb, route: "usb" }]);
});

test("an image is refused while a loop device has it mounted", async () => {
  const path = machine.save(damaged("free-count").image);
  await machine.must(`cp ${path} '/tmp/my card'; mount -o loop,ro '/tmp/my card' /mnt`);
  expect((await machine.json("repair '/tmp/my card' --yes")).report.error.code).toBe("mounted");
  expect(await machine.json("repair /mnt --yes --unmount")).toMatchObject({ status: 1 });
  await machine.must("fsck.fat -n '/tmp/my card'");
});
