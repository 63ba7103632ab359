import { bigEndian } from "./jpeg-writer.js";

/** Text, 16-bit numbers, bytes that the tag points to, or directories that it points to. */
type Value =
  string | number[] | { data: Uint8Array[] } | { sizes: Uint8Array[] } | { directories: Tags[] };
export type Tags = Record<number, Value>;

const [ASCII, SHORT, LONG] = [2, 3, 4];

/** A big-endian TIFF with this chain of directories. The data that they point to comes last. */
export function writeTiff(chain: Tags[]) {
  const parts: Uint8Array[] = [];
  let length = 0;
  const append = (bytes: Uint8Array) => {
    parts.push(bytes);
    length += bytes.length;
    return length - bytes.length;
  };
  const directories: (() => void)[] = [];
  const data: (() => void)[] = [];

  const writeDirectory = (tags: Tags) => {
    const entries = Object.entries(tags);
    const table = Buffer.alloc(6 + entries.length * 12);
    const offset = append(table);
    table.writeUInt16BE(entries.length);
    for (const [index, [id, value]] of entries.entries()) {
      const [type, count, bytes] = encodeValue(value);
      const entry = table.subarray(2 + index * 12);
      entry.set(Buffer.concat([bigEndian(Number(id), 2), bigEndian(type, 2), bigEndian(count, 4)]));
      let values = bytes;
      if (bytes.length > 4) entry.writeUInt32BE(append(bytes), 8);
      else {
        entry.set(bytes, 8);
        values = entry.subarray(8);
      }
      if (typeof value === "string") continue;
      if ("data" in value) {
        for (const [at, part] of value.data.entries()) {
          data.push(() => values.writeUInt32BE(append(part), at * 4));
        }
      } else if ("directories" in value) {
        for (const [at, child] of value.directories.entries()) {
          directories.push(() => values.writeUInt32BE(writeDirectory(child).offset, at * 4));
        }
      }
    }
    return { offset, link: table.subarray(-4) };
  };

  const header = Buffer.from("MM\0*\0\0\0\0", "latin1");
  append(header);
  let link = header.subarray(4);
  for (const tags of chain) {
    const written = writeDirectory(tags);
    link.writeUInt32BE(written.offset);
    link = written.link;
  }
  for (const write of directories) write();
  for (const write of data) write();
  return Buffer.concat(parts);
}

function encodeValue(value: Value): [type: number, count: number, bytes: Buffer] {
  if (typeof value === "string") {
    const count = value.length + 1;
    return [ASCII, count, Buffer.concat([Buffer.from(value, "latin1")], count + (count % 2))];
  }
  if (Array.isArray(value)) {
    return [SHORT, value.length, Buffer.concat(value.map((one) => bigEndian(one, 2)))];
  }
  if ("sizes" in value) {
    const sizes = value.sizes.map((part) => bigEndian(part.length, 4));
    return [LONG, sizes.length, Buffer.concat(sizes)];
  }
  const count = ("data" in value ? value.data : value.directories).length;
  return [LONG, count, Buffer.alloc(count * 4)];
}
