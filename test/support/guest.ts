import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { connectMonitor } from "./guest-monitor.js";

/** Pass these to `needTools` before booting. */
export const GUEST_TOOLS = ["qemu-system-x86_64", "busybox", "cpio", "depmod", "xz"];

const LIFETIME_SECONDS = 1500;

// Runs each numbered script that is named on its input, side by side, and reports each one's end.
// Starting a program is slow in the guest, so each runs in a subshell.
const JOB_SERVER = `echo ready
while read -r job; do
  [ "$job" = stop ] && exit
  ( (. "./job-$job.sh") </dev/null >"job-$job.out" 2>"job-$job.err"; echo "$job $?") &
done`;

const PRELUDE = "set -e\nPATH=/run/bin:$PATH\n";

const installCli = () => `mkdir /run/bin
cat >/run/bin/cardmend <<'END'
#!/bin/sh
exec '${process.execPath}' '${resolve(process.env.CARDMEND_CLI ?? "")}' "$@"
END
chmod +x /run/bin/cardmend`;

/**
 * Boots a Linux guest with `cards` (image paths) plugged in as /dev/sda, /dev/sdb and so on.
 * `run` gives a script to `bash -e` there, as root, in `folder`, which both sides can write.
 * The script can call `cardmend`. Always call `stop`: it cuts the power and removes `folder`.
 */
export async function bootGuest({ cards = [] as string[] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "cardmend-guest-"));
  const socket = join(folder, "monitor");
  const options = ["--stdin", "--qmp", socket, "--timeout", String(LIFETIME_SECONDS)];
  options.push(...cards.flatMap((card) => ["--card", resolve(card)]));
  // The guest has a /tmp of its own, which would hide a checkout or a Node that is kept there.
  for (const needed of [resolve("."), resolve(process.execPath, "..")]) {
    if (needed.startsWith("/tmp/")) options.push("--share", needed);
  }
  const machine = spawn(
    resolve("scripts/usb-guest"),
    [...options, "--", "bash", "-c", JOB_SERVER],
    {
      cwd: folder,
    },
  );

  let log = "";
  machine.stderr.on("data", (text) => {
    log += text;
  });
  machine.stdin.on("error", () => machine.kill());
  const ended = once(machine, "close");
  const waiting = new Map();
  createInterface({ input: machine.stdout }).on("line", (line) => {
    const [name, status] = line.split(" ");
    waiting.get(name)?.(Number(status));
  });
  const reportOf = (name: string) =>
    new Promise<number>((settle, fail) => {
      waiting.set(name, settle);
      ended.then(() => fail(new Error(`The guest stopped.\n${log}`)));
    });

  await reportOf("ready");
  const monitor = await connectMonitor(socket);
  let jobs = 0;

  /** The text of a file in `folder` so far. */
  function read(name: string) {
    const path = join(folder, name);
    return existsSync(path) ? readFileSync(path, "utf8") : "";
  }

  async function run(script: string) {
    const job = String(++jobs);
    writeFileSync(join(folder, `job-${job}.sh`), PRELUDE + script);
    machine.stdin.write(`${job}\n`);
    const status = await reportOf(job);
    return { status, stdout: read(`job-${job}.out`), stderr: read(`job-${job}.err`) };
  }

  /** Like `run`, for a script that must succeed. Returns its output. */
  async function must(script: string) {
    const { status, stdout, stderr } = await run(script);
    if (status !== 0) throw new Error(`Exit ${status} from: ${script}\n${stdout}${stderr}`);
    return stdout.trim();
  }

  async function stop() {
    machine.stdin.end("stop\n");
    await ended;
    rmSync(folder, { recursive: true, force: true });
  }

  await must(installCli());
  return { folder, run, must, read, monitor, stop };
}
