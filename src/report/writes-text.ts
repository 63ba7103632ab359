import type { SectorChange, ValueChange } from "../app/report.js";
import { countOf, formatNumber, hexNumber } from "../base/wording.js";
import { type Line, toned, wrap } from "./lines.js";

/** In each step. The sectors after these are given by number only. */
const SECTORS_IN_FULL = 12;
const SECTORS_BY_NUMBER = 200;
const VALUES_SHOWN = 6;

/** From here up a number is a signature, a mark or a set of flags, which read better in hex. */
const LEAST_HEX_NUMBER = 0x07ff_fff0;
const NAME_LIKE = /\w{3}|^\.+ {3}/;
const NOT_PRINTABLE = /[^ -~]/g;

/** What a dry run would write, step by step. */
export function describeWrites(writes: readonly SectorChange[], width: number): Line[] {
  const steps: SectorChange[][] = [];
  for (const write of writes) {
    const current = steps.at(-1);
    if (current?.[0].step === write.step) current.push(write);
    else steps.push([write]);
  }
  return steps.flatMap((step, index) => [
    "",
    [toned("strong", `Step ${index + 1}: ${step[0].step}`), ` (${countSectors(step)})`],
    ...step.slice(0, SECTORS_IN_FULL).flatMap((write) => describeWrite(write, width)),
    ...nameTheRest(step.slice(SECTORS_IN_FULL), width),
  ]);
}

export function countSectors(writes: readonly SectorChange[]): string {
  return countOf(
    writes.reduce((sum, { count }) => sum + count, 0),
    "sector",
  );
}

function describeWrite(write: SectorChange, width: number): Line[] {
  const lines = [
    `  ${write.count > 1 ? "sectors" : "sector"} ${numbersOf(write)} (${write.area})`,
    ...write.changes
      .slice(0, VALUES_SHOWN)
      .flatMap((change) => wrap(describeValue(change), width, `    at ${change.offset}: `)),
  ];
  if (!write.more && write.changes.length <= VALUES_SHOWN) return lines;
  return [...lines, [toned("dim", `    … ${countOf(write.bytesChanged, "byte")} change in all`)]];
}

function describeValue({ field, old, new: updated }: ValueChange): string {
  return `${field ? `${field}: ` : ""}${spell(old)} → ${spell(updated)}`;
}

function spell(value: number | string): string {
  if (typeof value === "string") return spellBytes(value);
  return value >= LEAST_HEX_NUMBER ? hexNumber(value) : formatNumber(value);
}

/** Bytes that hold a name are also shown as text. */
function spellBytes(hex: string): string {
  if (/^(00){2,}$/.test(hex)) return "zeros";
  const text = hex.replace(/../g, (byte) => String.fromCharCode(Number.parseInt(byte, 16)));
  return NAME_LIKE.test(text) ? `${hex} "${text.replace(NOT_PRINTABLE, "·")}"` : hex;
}

function nameTheRest(rest: readonly SectorChange[], width: number): Line[] {
  if (rest.length === 0) return [];
  const named = rest.slice(0, SECTORS_BY_NUMBER).map(numbersOf).join(", ");
  const unnamed = rest.slice(SECTORS_BY_NUMBER);
  const others = unnamed.length > 0 ? ` and ${countSectors(unnamed)} more` : "";
  return wrap(`also ${named}${others}. With --json, each comes with its values.`, width, "  ");
}

function numbersOf({ sector, count }: SectorChange): string {
  return count > 1 ? `${sector}-${sector + count - 1}` : `${sector}`;
}
