import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import {
  cameraCard,
  damagedCard,
  damageNamed,
  losses,
  mountCard,
  readFiles,
} from "../support/cards/index.js";
import { fsck } from "../support/cards/judges.js";
import { until } from "../support/guest-readers.js";
import { holds, jsonLines, ROUTES, useGuestMachine } from "./guest-machine.js";

const machine = useGuestMachine();

const damaged = (name, options = {}) => damagedCard(damageNamed(name, "fat32"), "fat32", options);

/** How many bytes of the card's second FAT are no longer zero. */
function bytesRestored(path: string, { fatOffsets, fatBytes }) {
  const file = openSync(path, "r");
  const table = Buffer.alloc(fatBytes);
  readSync(file, table, { position: fatOffsets[1] });
  closeSync(file);
  return table.filter(Boolean).length;
}

/** Starts a repair that needs half a minute to write 128 KiB of FAT, and returns early in that. */
async function startSlowRepair(route: string) {
  const movie = { path: "/LONG.MOV", size: 2 ** 24 };
  const card = cameraCard("fat32", { clusters: 34_000, extraFiles: [movie] });
  card.fill(card.geometry.fatOffsets[1], card.geometry.fatBytes, 0);
  const image = machine.save(card.image);
  const reader = await machine.plug({ image });
  await machine.must("echo 16 >/sys/block/sda/queue/max_sectors_kb");
  await reader.throttle({ writes: 4096 });
  const repair = machine.start(`cardmend repair ${await reader.target(route)} --yes --json`);
  await repair.until(() => bytesRestored(image, card.geometry) > 2048);
  return { card, image, reader, repair };
}

test.each(ROUTES)("a %s repair that is unplugged in mid-write is finished later", async (route) => {
  const { card, image, reader, repair } = await startSlowRepair(route);
  await reader.unplug();
  const { status, stdout } = await repair.ended;
  expect([status, JSON.parse(stdout).error.code]).toEqual([8, "device-gone"]);
  const cut = readFileSync(image);
  expect(fsck(cut, "fat32").output).toContain("FATs differ");
  expect(mountCard(cut).dirty).toBe(true);
  expect(losses(card, readFiles(cut))).toEqual([]);

  const target = await (await machine.plug({ image })).target(route);
  const again = await machine.run(`cardmend repair ${target} --yes`);
  expect(again).toMatchObject({ status: 1, stdout: expect.stringContaining("interrupted") });
  expect(fsck(readFileSync(image), "fat32")).toMatchObject({ status: 0 });
  expect(losses(card, readFiles(readFileSync(image)))).toEqual([]);
  await machine.must(`cardmend undo ${target} --yes`);
  expect(holds(image, card.image)).toBe(true);
});

test.each(ROUTES)("a %s repair writes nothing to a card swapped in mid-write", async (route) => {
  const { card, reader, repair } = await startSlowRepair(route);
  const twin = machine.save(card.image);
  await reader.insert(twin);
  await reader.throttle({});
  const { status, stdout } = await repair.ended;
  expect([status, JSON.parse(stdout).error.code]).toEqual([8, "device-gone"]);
  expect(holds(twin, card.image)).toBe(true);
});

test("a borrowed reader is given back on Ctrl-C", async () => {
  const { reader, repair } = await startSlowRepair("usb");
  await machine.must("test ! -e /dev/sda");
  await repair.signal("INT");
  await reader.throttle({});
  expect((await repair.ended).status).toBe(32);
  await machine.must("test -b /dev/sda");
});

test("a borrowed reader is given back even on SIGKILL", async () => {
  const { reader, repair } = await startSlowRepair("usb");
  await machine.must("test ! -e /dev/sda");
  await repair.signal("KILL");
  await reader.throttle({});
  expect((await repair.ended).status).toBe(137);
  await machine.must(`head -c 512 ${await reader.device()} | grep -a FAT32`);
});

test("a card under repair is kept from mounts, and from a repair by either route", async () => {
  const { reader, repair } = await startSlowRepair("raw");
  await repair.signal("STOP");
  await reader.throttle({});
  expect((await machine.run("mount /dev/sda /mnt")).stderr).toContain("busy");
  for (const target of ["/dev/sda", reader.usb]) {
    expect((await machine.json(`repair ${target} --yes`)).report.error.code).toBe("busy");
  }
  await repair.signal("CONT");
  expect((await repair.ended).status).toBe(1);
});

test("watch follows readers and cards as they come and go, and no card holds up another", async () => {
  const labelled = (label, options = {}) =>
    machine.save(cameraCard("fat32", { label, ...options }).image);
  const seen = () =>
    jsonLines(machine.read("cards.log")).map(
      ({ status, volumes, error }) => `${status} ${error?.code ?? volumes[0].label}`,
    );
  const expected = [];
  async function expectNext(line: string) {
    expected.push(line);
    await watch.until(() => seen().length >= expected.length);
    expect(seen()).toEqual(expected);
  }

  const first = await machine.plug({ image: labelled("FIRST") });
  const watch = machine.start("cardmend watch --repair --json --log cards.log");
  await expectNext("clean FIRST");

  // Watching is paused while the slow reader is set up, so that it is slow from its first read.
  await watch.signal("STOP");
  const slow = await machine.plug({
    image: labelled("SLOW", { clusterBytes: 512, clusters: 200_000 }),
  });
  const slowDisk = `/sys/block/${basename(await slow.device())}`;
  await machine.must(`echo 16 >${slowDisk}/queue/max_sectors_kb; cat ${slowDisk}/size`);
  await slow.throttle({ reads: 4096 });
  await watch.signal("CONT");
  await machine.must(until(`ls -l /proc/${watch.pid}/fd | grep ${basename(slowDisk)}`));

  const hurt = machine.save(damaged("free-count", { label: "HURT" }).image);
  await machine.plug({ image: hurt }, {});
  await expectNext("repaired HURT");
  expect(fsck(readFileSync(hurt), "fat32")).toMatchObject({ status: 0 });

  // Of the same size and with the same serial number: only the kernel can tell that it is new.
  await first.insert(labelled("SECOND"));
  await expectNext("clean SECOND");

  await slow.unplug();
  await expectNext("error device-gone");

  await first.eject();
  await machine.must(until("grep -x 0 /sys/block/sda/size"));
  await first.insert(labelled("THIRD"));
  await expectNext("clean THIRD");

  // Idle, it starts no program: the time of its finished children comes to a standstill.
  const childTime = `cut -d' ' -f16,17 /proc/${watch.pid}/stat`;
  await machine.must(until(`before=$(${childTime}); sleep 3; test "$before" = "$(${childTime})"`));

  await watch.signal("INT");
  expect((await watch.ended).stdout).toBe(machine.read("cards.log"));
  expect(seen()).toEqual(expected);
});
