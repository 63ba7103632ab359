import { sameBytes } from "../base/bytes.js";
import { type Layout, raw } from "../base/layout.js";
import { hexDigits } from "../base/wording.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { Structure } from "../fs/common/volume-layout.js";
import type { AreaView, FieldValue, FieldView, StructureView } from "./views.js";

export function viewAreas({ volumeLayout: { areas, sectorBytes } }: CheckedVolume): AreaView[] {
  return areas.map(({ name, offset, bytes }) => ({
    name,
    firstSector: offset / sectorBytes,
    sectors: Math.ceil(bytes / sectorBytes),
  }));
}

export function viewStructures({ volumeLayout }: CheckedVolume): StructureView[] {
  return volumeLayout.structures.map((structure) => ({
    name: structure.name,
    sector: structure.main.offset / volumeLayout.sectorBytes,
    backupSector: structure.backup && structure.backup.offset / volumeLayout.sectorBytes,
    fields: viewFields(structure),
  }));
}

function viewFields(structure: Structure): FieldView[] {
  const declared = Object.entries(structure.layout).sort(([, a], [, b]) => a.offset - b.offset);
  const views: FieldView[] = [];
  let covered = 0;
  const addGapBefore = (offset: number): void => {
    if (offset <= covered) return;
    const gap = viewField(structure, null, raw(covered, offset - covered, "Other bytes"));
    if (gap.differs) views.push(gap);
  };
  for (const [name, field] of declared) {
    addGapBefore(field.offset);
    views.push(viewField(structure, name, field));
    covered = Math.max(covered, field.offset + field.size);
  }
  addGapBefore(structure.main.bytes.length);
  return views;
}

function viewField(
  { main, backup }: Structure,
  name: string | null,
  field: Layout[string],
): FieldView {
  const { offset, size, meaning } = field;
  const bytesOf = (copy: Uint8Array): Uint8Array => copy.subarray(offset, offset + size);
  const valueIn = (copy: Uint8Array): FieldValue => {
    const value = field.get(copy);
    return { hex: hexOf(bytesOf(copy)), value: typeof value === "number" ? value : textOf(value) };
  };
  return {
    name,
    meaning,
    offset,
    bytes: size,
    main: valueIn(main.bytes),
    backup: backup && valueIn(backup.bytes),
    differs: backup !== null && !sameBytes(bytesOf(main.bytes), bytesOf(backup.bytes)),
  };
}

function textOf(bytes: Uint8Array): string | null {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return /^[ -~]+$/.test(text) ? text : null;
}

function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => hexDigits(byte, 2)).join(" ");
}
