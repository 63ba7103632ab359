import { BOOT_SIGNATURE } from "../../base/sectors.js";
import { countOf, formatNumber } from "../../base/wording.js";
import type { Problem } from "../common/problems.js";
import { FEWEST_FAT32_CLUSTERS, type Geometry } from "./geometry.js";
import { isMediaByte, type TableHeader } from "./table-header.js";

/** What is unusual about a boot sector, but works and is left as it is. */
export function bootNotes(
  geometry: Geometry,
  sector: Uint8Array,
  header: TableHeader,
): Problem<never>[] {
  const { type, heap, roomForClusters, table, fatOffsets, layout } = geometry;
  const notes: Problem<never>[] = [];
  if (roomForClusters > heap.clusterCount) {
    const unlisted = countOf(roomForClusters - heap.clusterCount, "cluster");
    const facts = { stored: roomForClusters, expected: heap.clusterCount };
    notes.push({
      code: "fat-too-small",
      detail: `The allocation table has no room for the last ${unlisted}, so they are left out.`,
      facts,
    });
  }
  if (type === "fat32" && heap.clusterCount < FEWEST_FAT32_CLUSTERS) {
    notes.push({
      code: "fat32-few-clusters",
      detail: `This FAT32 volume has only ${formatNumber(heap.clusterCount)} clusters.`,
    });
  }
  if (table.copies.length < fatOffsets.length) {
    const active = fatOffsets.indexOf(table.copies[0]) + 1;
    notes.push({
      code: "fat-mirroring-off",
      detail: `The card is set to use allocation table ${active} alone.`,
    });
  }
  if (layout.signature.get(sector) !== BOOT_SIGNATURE) {
    notes.push({ code: "boot-field-odd", detail: "The boot sector lacks its closing signature." });
  }
  if (!isMediaByte(geometry.media) || header.mediaDiffers) {
    notes.push({
      code: "boot-field-odd",
      detail: "The boot sector and the allocation table give different media types.",
    });
  }
  return notes;
}
