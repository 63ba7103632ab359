import { countOf, formatNumber, hexNumber } from "../../base/wording.js";
import type { FieldValue, FieldView, StructureView } from "../../inspect/views.js";
import { clip, type Line, type Piece, table, toned } from "../lines.js";
import { heading } from "./words.js";

/** With the offset, the mark and the gaps, these fill a terminal of 80 columns. */
const BYTES_COLUMNS = "00 00 00 00".length;
const MEANING_COLUMNS = 28;
const VALUE_COLUMNS = 13;
const OFFSET_COLUMNS = 3;

const DIFFERS = "*";
/** Fields whose numbers are patterns of bits, not amounts. */
const BIT_PATTERNS = /signature|serial|checksum|flags|media|drive|state|revision|version/i;

/** One structure, field by field, with the main copy beside its backup. */
export function describeStructure(structure: StructureView, width: number): Line[] {
  const { name, sector, backupSector, fields } = structure;
  const backup = backupSector === null ? "no backup" : `backup in ${formatNumber(backupSector)}`;
  const copies = backupSector === null ? ["Value"] : ["Main", "Backup"];
  const header = ["  At", "Bytes", "Meaning", ...copies].map((cell) => toned("dim", cell));
  const differing = fields.filter(({ differs }) => differs).length;
  const verdict =
    differing === 0
      ? "  The backup is the same."
      : `${DIFFERS} The backup differs in ${countOf(differing, "field")}.`;
  return [
    ...heading(`${name}: sector ${formatNumber(sector)}, ${backup}`, width),
    ...table([header, ...fields.map(rowOf)]),
    ...(backupSector === null ? [] : [verdict]),
  ];
}

function rowOf(field: FieldView): Piece[] {
  const { offset, meaning, main, backup, differs } = field;
  const copies = backup ? [main, backup] : [main];
  const cells = [
    (differs ? DIFFERS : " ") + String(offset).padStart(OFFSET_COLUMNS),
    main.hex.length > BYTES_COLUMNS ? `${main.hex.slice(0, "00 00 00".length)} …` : main.hex,
    clip(meaning, MEANING_COLUMNS),
    ...copies.map((copy) => clip(showValue(field, copy), VALUE_COLUMNS)),
  ];
  return differs ? cells.map((cell) => toned("warn", cell)) : cells;
}

function showValue(field: FieldView, { hex, value }: FieldValue): string {
  if (typeof value === "string") return `"${value}"`;
  if (value !== null) {
    const isPattern = BIT_PATTERNS.test(field.name ?? "") || /^FF FF FF FF$/.test(hex);
    return isPattern ? hexNumber(value, field.bytes * 2) : formatNumber(value);
  }
  if (hex.length <= VALUE_COLUMNS) return hex;
  if (!field.differs || !field.backup) {
    return /^[0 ]+$/.test(hex) ? "zeros" : countOf(field.bytes, "byte");
  }
  // Too long to show, so show where the copies part.
  const [ours, theirs] = [field.main.hex, field.backup.hex].map((copy) => copy.split(" "));
  const at = ours.findIndex((byte, index) => byte !== theirs[index]);
  return `${hex.split(" ")[at]} at ${field.offset + at}`;
}
