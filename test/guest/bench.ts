import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, onTestFinished } from "vitest";
import { saveImage } from "../support/cards/judges.js";
import { bootGuest, GUEST_TOOLS } from "../support/guest.js";
import { plugReader } from "../support/guest-readers.js";
import { needTools } from "../support/tools.js";

export const ROUTES = ["raw", "usb"] as const;

/** For `expect.poll`. The guest is slow, and slower still on a busy machine. */
export const PATIENTLY = { timeout: 180_000, interval: 50 };

export function pulledCard(name: string) {
  const packed = `test/fixtures/pulled-cards/${name}.img.xz`;
  return execFileSync("xz", ["-dc", packed], { maxBuffer: 2 ** 30 });
}

export const holds = (path: string, image: Uint8Array) => readFileSync(path).equals(image);

export function jsonLines(text: string) {
  const whole = text.split("\n").slice(0, -1);
  return whole.map((line) => JSON.parse(line));
}

/** One guest for a whole test file. Each test plugs in readers of its own. */
export function useBench() {
  let guest: Awaited<ReturnType<typeof bootGuest>>;
  let images = 0;

  beforeEach(async (context) => {
    needTools(context, ...GUEST_TOOLS, "xz", "fsck.fat");
    guest ??= await bootGuest();
    await guest.must("rm -rf ~/.local; dmesg --clear");
  });
  afterAll(() => guest?.stop());

  return {
    run: (script: string) => guest.run(script),
    must: (script: string) => guest.must(script),
    read: (name: string) => guest.read(name),
    save: (image: Uint8Array) => saveImage(join(guest.folder, `card-${++images}.img`), image),

    async plug(...slots) {
      const reader = await plugReader(guest, slots);
      onTestFinished(async () => {
        await guest.run("umount /mnt");
        await reader.unplug();
      });
      const target = async (route, lun = 0) =>
        route === "usb" ? `${reader.usb}/${lun}` : reader.device(lun);
      return { ...reader, target };
    },

    /** Runs a cardmend command with --json. */
    async json(command: string) {
      const { status, stdout, stderr } = await guest.run(`cardmend ${command} --json`);
      const reports = jsonLines(stdout);
      return { status, reports, report: reports[0], stderr };
    },

    /** Mounts a card's first partition on /mnt, and returns what the kernel had to say. */
    mount: (device: string) =>
      guest.must(`dmesg --clear; mount ${device}1 /mnt; dmesg | grep FAT-fs || true`),
  };
}
