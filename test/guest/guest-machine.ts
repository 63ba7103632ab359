import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, onTestFinished, vi } from "vitest";
import { saveImage } from "../support/cards/judges.js";
import { bootGuest, GUEST_TOOLS } from "../support/guest.js";
import { plugReader, until } from "../support/guest-readers.js";
import { needTools } from "../support/tools.js";

export const ROUTES = ["raw", "usb"] as const;

/** The guest is slow, and slower still on a busy machine. */
const PATIENTLY = { timeout: 120_000, interval: 100 };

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
export function useGuestMachine() {
  let guest: Awaited<ReturnType<typeof bootGuest>>;
  let images = 0;

  beforeEach(async (context) => {
    needTools(context, ...GUEST_TOOLS, "script", "fsck.fat");
    guest ??= await bootGuest();
    await guest.must("rm -rf ~/.local; dmesg --clear");
  });
  afterAll(() => guest?.stop());

  return {
    run: (script: string) => guest.run(script),
    must: (script: string) => guest.must(script),
    read: (name: string) => guest.read(name),
    pathOf: (name: string) => join(guest.folder, name),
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

    /** Starts a command, which is killed if it outlasts the test. */
    start(command: string) {
      const pid = "$(</run/started.pid)";
      const ended = guest.run(`echo $BASHPID >/run/started.pid; exec ${command}`);
      let result: Awaited<typeof ended> | undefined;
      const noted = ended.then((value) => {
        result = value;
      });
      onTestFinished(async () => {
        if (!result) await guest.run(`kill -KILL ${pid}`);
        await noted;
      });
      return {
        /** A shell word for its process id. */
        pid,
        ended,
        signal: (name: string) => guest.must(`kill -${name} ${pid}`),
        async until(condition: () => boolean) {
          await vi.waitUntil(() => result || condition(), PATIENTLY);
          if (result) throw new Error(`It ended too soon: ${JSON.stringify(result)}`);
        },
      };
    },

    /** Mounts a card's first partition on /mnt, and returns what the kernel had to say. */
    mount: (device: string) =>
      guest.must(`${until(`test -b ${device}1`)}
        dmesg --clear; mount ${device}1 /mnt; dmesg | grep FAT-fs || true`),
  };
}
