// What Node cannot ask Windows itself. Only disk numbers and Windows' own volume names go into a
// script: never a label or a description. None of this has run on Windows.
import { CardError } from "../../src/base/card-error.js";
import type { Helper } from "./programs.js";
import type { SystemCalls } from "./system-calls.js";

export interface WindowsDisk {
  readonly number: number;
  /** Exact, unlike the size in Win32_DiskDrive, which is rounded down to whole cylinders. */
  readonly bytes: number;
  readonly sectorSize: number;
  readonly readOnly: boolean;
  readonly system: boolean;
  /** Of all its partitions: drive letters, mount folders and volume names. */
  readonly paths: readonly string[];
}

const POWERSHELL = "powershell.exe";

export const VOLUME_NAME: RegExp = /^\\\\\?\\Volume\{[0-9a-f-]{36}\}\\$/i;

const LIST_DISKS = `
$ErrorActionPreference = 'Stop'
[Console]::OutputEncoding = New-Object Text.UTF8Encoding $false
$partitions = @(Get-Partition)
ConvertTo-Json -Depth 3 -InputObject @(Get-Disk | ForEach-Object {
  $number = $_.Number
  @{ number = $number; bytes = $_.Size; sectorSize = $_.LogicalSectorSize
     readOnly = [bool]$_.IsReadOnly; system = [bool]($_.IsBoot -or $_.IsSystem)
     paths = @($partitions | Where-Object { $_.DiskNumber -eq $number } |
       ForEach-Object { $_.AccessPaths } | Where-Object { $_ }) }
})`;

const LOCK_VOLUMES = `
$ErrorActionPreference = 'Stop'
Add-Type -TypeDefinition @'
using System;
using System.Runtime.InteropServices;
public static class VolumeLock {
  const uint ReadWrite = 0xC0000000, ShareReadWrite = 3, OpenExisting = 3;
  const uint Lock = 0x90018, Dismount = 0x90020;
  [DllImport("kernel32", CharSet = CharSet.Unicode)]
  static extern IntPtr CreateFileW(string name, uint access, uint share, IntPtr security,
    uint creation, uint flags, IntPtr template);
  [DllImport("kernel32")]
  static extern bool DeviceIoControl(IntPtr handle, uint code, IntPtr input, uint inputSize,
    IntPtr output, uint outputSize, out uint returned, IntPtr overlapped);
  static bool Send(IntPtr handle, uint code) {
    uint returned;
    return DeviceIoControl(handle, code, IntPtr.Zero, 0, IntPtr.Zero, 0, out returned, IntPtr.Zero);
  }
  public static bool Take(string name) {
    IntPtr handle = CreateFileW(name, ReadWrite, ShareReadWrite, IntPtr.Zero, OpenExisting, 0,
      IntPtr.Zero);
    for (int attempt = 0; attempt < 10; attempt++) {
      if (Send(handle, Lock)) return Send(handle, Dismount);
      System.Threading.Thread.Sleep(200);
    }
    return false;
  }
}
'@
foreach ($volume in $volumes) { if (-not [VolumeLock]::Take($volume)) { exit 1 } }
[Console]::Out.WriteLine('locked')
[void][Console]::In.ReadToEnd()`;

/** Encoded, so that no quoting rule of the command line can change the script. */
function argumentsFor(script: string): string[] {
  const encoded = Buffer.from(script, "utf16le").toString("base64");
  return ["-NoProfile", "-NonInteractive", "-InputFormat", "None", "-EncodedCommand", encoded];
}

export async function queryDisks(calls: SystemCalls): Promise<WindowsDisk[]> {
  const outcome = await calls.run(POWERSHELL, argumentsFor(LIST_DISKS));
  if (outcome.ok) return JSON.parse(outcome.output);
  throw new CardError(
    "system-query-failed",
    "Windows did not say how its disks are being used. Check that Get-Disk works in PowerShell.",
  );
}

/** Locks and dismounts every volume of a disk, until the helper stops. Undefined if one refuses. */
export async function lockVolumes(
  calls: SystemCalls,
  disk: WindowsDisk,
): Promise<Helper | undefined> {
  const names = disk.paths.filter((path) => VOLUME_NAME.test(path));
  if (names.length === 0 && disk.paths.length > 0) return undefined;
  // With its last backslash, the name would open the root folder instead of the volume.
  const volumes = names.map((name) => `'${name.slice(0, -1)}'`).join(",");
  const helper = await calls.start(
    POWERSHELL,
    argumentsFor(`$volumes = @(${volumes})${LOCK_VOLUMES}`),
  );
  if (helper.greeting === "locked") return helper;
  await helper.stop();
  return undefined;
}
