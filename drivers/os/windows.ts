// Written from Microsoft's documentation and driver sources. It has run under Wine, not on Windows.
import { win32 } from "node:path";
import { notFoundError } from "../target-errors.js";
import { drivelistDiscovery } from "./drivelist-disks.js";
import { nativeCalls } from "./native-calls.js";
import { explainOpenFailure, lockOrRefuse } from "./open-drive.js";
import { type Disk, NEVER_MOUNTED, type Platform } from "./platform.js";
import type { SystemCalls } from "./system-calls.js";
import { loadWindowsApi, type WindowsApi } from "./windows-api.js";
import {
  changeCountOf,
  diskName,
  hardwareOf,
  inspectDevice,
  inspectDisks,
  isWriteProtected,
  mediumIn,
} from "./windows-disks.js";
import { LOCK_PIPE, windowsDrive } from "./windows-drive.js";
import { listVolumes, systemDisks } from "./windows-volumes.js";

const PHYSICAL_DRIVE = /^[\\/]{2}[.?][\\/]PhysicalDrive(\d+)$/i;
const DRIVE_LETTER = /^(?:[\\/]{2}[.?][\\/])?([a-z]:)[\\/]?$/i;

export function windows(calls: SystemCalls, load = loadWindowsApi): Platform {
  const loadApi = nativeCalls(load);
  return {
    async locateDrive(path) {
      const digits = PHYSICAL_DRIVE.exec(path)?.[1];
      const letter = DRIVE_LETTER.exec(path)?.[1];
      if (!digits && !letter && calls.stat(path)?.kind !== "folder") return undefined;
      const api = await loadApi();
      const number = digits ? Number(digits) : await diskAt(api, letter ? `${letter}\\` : path);
      if (number === undefined) {
        if (letter) throw notFoundError(path);
        return undefined;
      }
      await inspectDevice(api, diskName(number), async () => undefined).catch((error: unknown) => {
        throw explainOpenFailure(path, error);
      });
      return windowsDrive(calls, api, number);
    },
    describeImage: (path) => ({
      ...NEVER_MOUNTED,
      lock: () => lockOrRefuse(calls, `${LOCK_PIPE}-image-${calls.stat(path)?.identity}`, path),
      lockFlags: 0,
    }),
    ...drivelistDiscovery(calls, {
      listDisks: async () => listDisks(await loadApi()),
      fingerprint: async () => fingerprint(await loadApi()),
    }),
  };
}

/** The disk of the volume whose root is `folder`. A volume that spans several is no card. */
async function diskAt(api: WindowsApi, folder: string): Promise<number | undefined> {
  const volume = (await listVolumes(api)).find(({ paths }) =>
    paths.some((root) => win32.relative(root, folder) === ""),
  );
  return new Set(volume?.disks).size === 1 ? volume?.disks[0] : undefined;
}

async function listDisks(api: WindowsApi): Promise<Disk[]> {
  const volumes = await listVolumes(api);
  // A write asks again, and is refused without an answer.
  const system = await systemDisks(api).catch((): number[] => []);
  return inspectDisks(api, async (handle, number) => {
    const { bytes } = await mediumIn(handle);
    // An empty slot keeps its drive letter.
    const mounted = volumes.filter(
      ({ disks, paths }) => bytes > 0 && disks.includes(number) && paths.length > 0,
    );
    const label = mounted.length > 0 ? await api.labelOf(mounted[0].name).catch(() => "") : "";
    return {
      device: diskName(number),
      ...(await hardwareOf(handle)),
      bytes,
      readOnly: await isWriteProtected(handle),
      system: system.includes(number),
      mountpoints: mounted.flatMap(({ paths }) => paths),
      label: label || null,
      insertion: String((await changeCountOf(handle)) ?? ""),
    };
  });
}

async function fingerprint(api: WindowsApi): Promise<string> {
  const states = await inspectDisks(api, async (handle, number) => [
    number,
    await changeCountOf(handle),
    (await mediumIn(handle)).bytes,
  ]);
  return states.join("\n");
}
