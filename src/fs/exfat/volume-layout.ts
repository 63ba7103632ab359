import { BOOT_BYTES } from "../../base/sectors.js";
import type { Region } from "../../device/region.js";
import { readTableEntries } from "../common/table-editor.js";
import type { TablePlace } from "../common/table-scan.js";
import type { VolumeLayout } from "../common/volume-layout.js";
import { commonAreas } from "../common/volume-layout.js";
import { BOOT } from "./boot-layout.js";
import type { BootPair } from "./boot-pair.js";
import type { Geometry } from "./boot-region.js";

export function exfatLayout(
  region: Region,
  geometry: Geometry,
  table: TablePlace,
  boot: BootPair,
): VolumeLayout {
  const main = { offset: 0, bytes: boot.main.subarray(0, BOOT_BYTES) };
  const backup = { offset: boot.main.length, bytes: boot.backup.subarray(0, BOOT_BYTES) };
  return {
    sectorBytes: geometry.sectorBytes,
    areas: commonAreas(table.copies, geometry.fatBytes, geometry.heap),
    structures: [{ name: "Boot sector", layout: BOOT, main, backup }],
    stored: { freeClusters: null, nextFree: null, percentInUse: boot.percentInUse },
    driversHint: null,
    readTableEntries: (cluster) => readTableEntries(region, table, cluster),
  };
}
