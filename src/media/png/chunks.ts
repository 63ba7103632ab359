import { hasAscii } from "../../base/bytes.js";
import { raw, u32be } from "../../base/layout.js";
import type { ByteSource, Measure } from "../byte-source.js";
import { PNG_SIGNATURE } from "../magic.js";

export const CHUNK = { length: u32be(0), type: raw(4, 4) };
export const CHUNK_HEADER_BYTES = 8;
export const CHECKSUM = u32be(0);
const MAX_CHUNKS = 1_000_000;

/** Null if this is no chunk's header. */
export function chunkType(header: Uint8Array): string | null {
  const type = String.fromCharCode(...CHUNK.type.get(header));
  return /^[A-Za-z]{4}$/.test(type) ? type : null;
}

export async function measurePng(source: ByteSource): Promise<Measure | null> {
  const start = PNG_SIGNATURE.length;
  if (!hasAscii(await source.read(start, CHUNK_HEADER_BYTES), CHUNK.type.offset, "IHDR"))
    return null;
  let at = start;
  let type: string | null = null;
  for (let count = 0; count < MAX_CHUNKS && type !== "IEND"; count++) {
    const header = await source.read(at, CHUNK_HEADER_BYTES);
    type = chunkType(header);
    if (!type) break;
    at += CHUNK_HEADER_BYTES + CHUNK.length.get(header) + CHECKSUM.size;
  }
  const bytes = Math.min(at, source.bytes);
  const verdict = type === "IEND" && at === bytes ? "complete" : "broken";
  return { verdict, bytes, payload: [{ offset: start, bytes: bytes - start }] };
}
