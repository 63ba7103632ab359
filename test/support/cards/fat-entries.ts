import {
  ATTRIBUTE,
  LAST_LONG_SLOT,
  LONG,
  LONG_NAME_OFFSETS,
  put,
  putAll,
  rotatingSum,
  SHORT,
  SHORT_NAME_BYTES,
  SLOT,
  TIMESTAMP,
} from "./fields.js";

const PLAIN_NAME = /^([A-Z0-9_-]{1,8})(?:\.([A-Z0-9_-]{1,3}))?$/;

export function setShortCluster(entry: Buffer, cluster: number): void {
  putAll(entry, SHORT, { clusterHigh: cluster >>> 16, clusterLow: cluster & 0xffff });
}

export function shortEntry(
  name: string,
  attributes: number,
  cluster: number,
  size: number,
): Buffer {
  const entry = Buffer.alloc(SLOT);
  entry.write(name.padEnd(SHORT_NAME_BYTES), "latin1");
  setShortCluster(entry, cluster);
  return putAll(entry, SHORT, { attributes, size, created: TIMESTAMP, modified: TIMESTAMP });
}

export function shortNameChecksum(entry: Uint8Array): number {
  return rotatingSum(entry.subarray(0, SHORT_NAME_BYTES), 8);
}

export function needsLongName(name: string): boolean {
  return !PLAIN_NAME.test(name);
}

/** `unique` tells this name's alias from the others in its folder. */
export function shortNameOf(name: string, unique: number): string {
  const plain = PLAIN_NAME.exec(name);
  if (plain) return plain[1].padEnd(8) + (plain[2] ?? "");
  const parts = name.split(".").map((part) => part.toUpperCase().replace(/[^A-Z0-9]/g, "_"));
  const extension = parts.length > 1 ? parts[parts.length - 1].slice(0, 3) : "";
  const suffix = `~${unique}`;
  return (parts[0].slice(0, 8 - suffix.length) + suffix).padEnd(8) + extension;
}

/** The slots that go before a short entry, last part of the name first. */
export function longNameSlots(name: string, entry: Uint8Array): Buffer {
  const perSlot = LONG_NAME_OFFSETS.length;
  const count = Math.ceil(name.length / perSlot);
  const padded = `${name}\0`.padEnd(count * perSlot, "\uffff");
  const slots = [];
  for (let order = count; order > 0; order--) {
    const slot = putAll(Buffer.alloc(SLOT), LONG, {
      order: order === count ? order | LAST_LONG_SLOT : order,
      checksum: shortNameChecksum(entry),
    });
    put(slot, SHORT.attributes, ATTRIBUTE.longName);
    for (const [index, offset] of LONG_NAME_OFFSETS.entries()) {
      slot.writeUInt16LE(padded.charCodeAt((order - 1) * perSlot + index), offset);
    }
    slots.push(slot);
  }
  return Buffer.concat(slots);
}
