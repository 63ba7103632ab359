import { hasAscii } from "../base/bytes.js";

/** A format that is known by fixed bytes alone: its extension, then each offset and text. */
export type Magic = readonly [extension: string, ...(readonly [offset: number, text: string])[]];

export function extensionByMagic(head: Uint8Array, table: readonly Magic[]): string | null {
  for (const [extension, ...parts] of table) {
    if (parts.every(([offset, text]) => hasAscii(head, offset, text))) return extension;
  }
  return null;
}
