import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { canMount } from "./cards/exfat-mount.js";
import type { Patch } from "./dying-card.js";
import { scratchFolder } from "./run-cli.js";
import { needTools, skipUnless } from "./tools.js";

/** The system's own, which sees the system's packages. */
const PYTHON = "/usr/bin/python3";
const SERVER = fileURLToPath(new URL("failing-file.py", import.meta.url));

/** Mounts a file whose reads fail at these sectors, until the running test ends. */
export async function failingFile(
  context,
  content: Uint8Array,
  patches: readonly Patch[],
  delay = 0,
) {
  needTools(context, "umount");
  skipUnless(context, canMount(), "needs root and /dev/fuse");
  skipUnless(context, spawnSync(PYTHON, ["-c", "import fusepy"]).status === 0, "needs fusepy");
  const folder = scratchFolder();
  const [image, mountpoint, log] = ["content", "mount", "log"].map((name) => join(folder, name));
  writeFileSync(image, content);
  mkdirSync(mountpoint);
  const bad = patches.map((patch) => patch.join(":"));
  const server = spawn(PYTHON, [SERVER, image, mountpoint, log, `${delay}`, ...bad], {
    stdio: "ignore",
  });
  const exited = once(server, "exit");
  const path = join(mountpoint, "card");
  onTestFinished(async () => {
    if (existsSync(path)) execFileSync("umount", ["--lazy", mountpoint]);
    server.kill();
    await exited;
  });
  await vi.waitUntil(() => existsSync(path), { timeout: 30_000 });

  let taken = 0;
  const allReads = () =>
    readFileSync(log, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => line.split(" ").map(Number))
      .map(([offset, bytes, ok]) => ({ offset, bytes, failed: !ok }));
  /** The reads since the last call. */
  const takeReads = () => {
    const reads = allReads().slice(taken);
    taken += reads.length;
    return reads;
  };
  return { path, allReads, takeReads };
}
