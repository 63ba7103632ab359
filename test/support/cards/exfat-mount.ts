import { execFileSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { inScratchFolder } from "./judges.js";

export const MOUNT_TOOLS = ["losetup", "mount.exfat-fuse", "umount"];

/** Whether this user may make a loop device and a FUSE mount. */
export function canMount(): boolean {
  try {
    for (const path of ["/dev/loop-control", "/dev/fuse"]) accessSync(path, constants.W_OK);
    return process.getuid?.() === 0;
  } catch {
    return false;
  }
}

/** Mounts a bare exFAT image with exfat-fuse, on a loop device of its own, for the time of `work`. */
export function whileMounted<Result>(
  image: string,
  mode: "ro" | "rw",
  work: (folder: string) => Result,
): Result {
  const loop = execFileSync("losetup", ["--find", "--show", image], { encoding: "utf8" }).trim();
  try {
    return inScratchFolder((folder) => {
      execFileSync("mount.exfat-fuse", ["-o", mode, loop, folder], { stdio: "pipe" });
      try {
        return work(folder);
      } finally {
        execFileSync("umount", [folder]);
      }
    });
  } finally {
    execFileSync("losetup", ["--detach", loop]);
  }
}
