import type { Region } from "../../device/region.js";
import { readTableEntries } from "../common/table-editor.js";
import type { Structure, VolumeLayout } from "../common/volume-layout.js";
import { commonAreas } from "../common/volume-layout.js";
import type { BootSectors } from "./boot-sectors.js";
import type { Fsinfo } from "./fsinfo.js";
import { FSINFO } from "./fsinfo-layout.js";
import type { Geometry } from "./geometry.js";

export function fatLayout(
  region: Region,
  geometry: Geometry,
  boot: BootSectors,
  fsinfo: Fsinfo | null,
): VolumeLayout {
  const { sectorBytes, fatOffsets, fatBytes, root, heap, table, layout } = geometry;
  const structures: Structure[] = [
    { name: "Boot sector", layout, main: boot.main, backup: boot.backup },
  ];
  if (fsinfo) {
    structures.push({ name: "FSInfo", layout: FSINFO, main: fsinfo.main, backup: fsinfo.backup });
  }
  const fixedRoot = typeof root === "number" ? [] : [{ name: "Root folder", ...root }];
  return {
    sectorBytes,
    areas: commonAreas(fatOffsets, fatBytes, heap).toSpliced(-1, 0, ...fixedRoot),
    structures,
    stored: {
      freeClusters: fsinfo?.stored("freeClusters") ?? null,
      nextFree: fsinfo?.stored("nextFree") ?? null,
      percentInUse: null,
    },
    driversHint: fsinfo?.driversHint ?? null,
    readTableEntries: (cluster) =>
      readTableEntries(region, { ...table, copies: fatOffsets }, cluster),
  };
}
