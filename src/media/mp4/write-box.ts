import { asciiBytes, concatBytes } from "../../base/bytes.js";
import { type Field, u16be, u32be, u64be } from "../../base/layout.js";

type Part = Uint8Array | string;

function packer(field: Field<number>): (values: ArrayLike<number>) => Uint8Array {
  return (values) => {
    const bytes = new Uint8Array(values.length * field.size);
    for (let index = 0; index < values.length; index++) {
      field.set(bytes, values[index], index * field.size);
    }
    return bytes;
  };
}

export const uint16s: (values: ArrayLike<number>) => Uint8Array = packer(u16be(0));
export const uint32s: (values: ArrayLike<number>) => Uint8Array = packer(u32be(0));
export const uint64s: (values: ArrayLike<number>) => Uint8Array = packer(u64be(0));

export function zeros(count: number): Uint8Array {
  return new Uint8Array(count);
}

export function box(type: string, ...parts: Part[]): Uint8Array {
  const pieces = [uint32s([0]), type, ...parts];
  const bytes = concatBytes(
    pieces.map((part) => (typeof part === "string" ? asciiBytes(part) : part)),
  );
  bytes.set(uint32s([bytes.length]));
  return bytes;
}

/** A box whose body starts with a version and flags. */
export function fullBox(
  type: string,
  version: number,
  flags: number,
  ...parts: Part[]
): Uint8Array {
  return box(type, Uint8Array.of(version, 0, 0, flags), ...parts);
}

/** The header of a box whose size takes 64 bits. */
export function largeBoxHeader(type: string, size: number): Uint8Array {
  return concatBytes([uint32s([1]), asciiBytes(type), uint64s([size])]);
}
