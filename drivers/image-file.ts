import { closeSync, constants, openSync, realpathSync, type Stats, statSync } from "node:fs";
import { CardError } from "../src/base/card-error.js";
import { withCleanups } from "./cleanups.js";
import { ImageDevice } from "./image-device.js";
import type { Platform } from "./os/platform.js";
import type { Target } from "./target.js";
import {
  busyError,
  codeOf,
  noPermissionError,
  notFoundError,
  reasonOf,
  SEE_LIST,
} from "./target-errors.js";

export function locateImage(path: string, platform: Platform): Target {
  const name = findImage(path);
  const image = platform.describeImage(name);
  return {
    kind: "image",
    name,
    mountpoints: image.mountpoints,
    unmount: image.unmount,
    holds: image.holds,
    requireWritable: image.requireWritable,
    open: (write) =>
      withCleanups(async (defer, cleanUp) => {
        if (write) defer(await image.lock());
        // Non-blocking, in case a FIFO has taken the file's place.
        const flags = write ? constants.O_RDWR | image.lockFlags : constants.O_RDONLY;
        const file = openImage(name, flags | constants.O_NONBLOCK);
        defer(async () => closeSync(file));
        return new ImageDevice(name, file, write, cleanUp);
      }),
  };
}

function openImage(name: string, flags: number): number {
  try {
    return openSync(name, flags);
  } catch (error) {
    throw explainOpenFailure(name, error);
  }
}

function findImage(path: string): string {
  let problem: string | undefined;
  try {
    problem = whyNoImage(statSync(path));
    if (problem === undefined) return realpathSync.native(path);
  } catch (error) {
    throw explainOpenFailure(path, error);
  }
  throw new CardError("not-a-card", `${path} ${problem}`);
}

function whyNoImage(stats: Stats): string | undefined {
  if (stats.isDirectory()) {
    return `is a folder, and no card is mounted there. Name the card or an image file. ${SEE_LIST}`;
  }
  if (stats.isFIFO()) {
    return "is a pipe (FIFO), which can only be read in order. Save the image to a file first.";
  }
  if (!stats.isFile()) return `is neither a drive nor an image file. ${SEE_LIST}`;
  if (stats.size === 0) return "is an empty file. Copy the card to it again, or name the card.";
  return undefined;
}

function explainOpenFailure(name: string, error: unknown): CardError {
  switch (codeOf(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return notFoundError(name);
    case "EACCES":
    case "EPERM":
      return noPermissionError(name, "with sudo, or change the file's permissions");
    case "EAGAIN":
    case "EBUSY":
      return busyError(name);
    case "EROFS":
      return new CardError(
        "write-protected",
        `${name} is on a read-only disk. Copy it somewhere else, and repair the copy.`,
      );
    default:
      return new CardError(
        "not-a-card",
        `Could not open ${name} (${reasonOf(error)}). ${SEE_LIST}`,
      );
  }
}
