import type { BitReader } from "./bit-reader.js";

/** By its bits, after a 1 that keeps their leading zeros. */
export type PrefixCode<Value> = ReadonlyMap<number, Value>;

const LONGEST_CODE = 16;

/** Takes each value with its codes, written in binary with spaces between. */
export function prefixCode<Value>(rows: readonly (readonly [string, Value])[]): PrefixCode<Value> {
  const entries = rows.flatMap(([codes, value]) =>
    codes.split(" ").map((code) => [Number.parseInt(`1${code}`, 2), value] as const),
  );
  return new Map(entries);
}

/** Takes the codes of the values from `first` up. */
export function countingCode(first: number, codes: string): PrefixCode<number> {
  return prefixCode(codes.split(" ").map((code, index) => [code, first + index]));
}

/** Undefined if no code of the table comes next. */
export function readCode<Value>(bits: BitReader, table: PrefixCode<Value>): Value | undefined {
  let code = 1;
  for (let length = 0; length < LONGEST_CODE; length++) {
    code = (code << 1) | bits.read(1);
    const value = table.get(code);
    if (value !== undefined) return value;
  }
  return undefined;
}
