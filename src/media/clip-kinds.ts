import { hasAscii } from "../base/bytes.js";
import { raw, u8, u16be, u32, u32be } from "../base/layout.js";
import { measureBoxes, startsBareMovie } from "./boxes.js";
import { type ByteSource, type Measure, measureUpTo } from "./byte-source.js";
import { extensionByMagic, type Magic } from "./magic.js";
import type { MediaKind } from "./media-kind.js";

const PACKET = { sync: u8(4), stream: u16be(5), counter: u8(7) };
const PACKET_BYTES = 192;
const PACKETS_IN_A_SECTOR = 3;
const SYNC_BYTE = 0x47;
const STARTS_PROGRAM_TABLE = 0x4000;
const STARTS_SERVICE_TABLE = 0x4011;
const FIRST_PAYLOAD = 0x10;

/** Every packet has the sync byte, so it takes tables whose counters are all still at zero. */
function startsTransportStream(head: Uint8Array): boolean {
  for (let index = 0; index < PACKETS_IN_A_SECTOR; index++) {
    const base = index * PACKET_BYTES;
    if (PACKET.sync.get(head, base) !== SYNC_BYTE) return false;
    if (PACKET.counter.get(head, base) !== FIRST_PAYLOAD) return false;
  }
  return [STARTS_PROGRAM_TABLE, STARTS_SERVICE_TABLE].includes(PACKET.stream.get(head));
}

const FILE_TYPE_BOX = { size: u32be(0), type: raw(4, 4), brand: raw(8, 4) };
const MIN_FILE_TYPE_BYTES = 12;
const MAX_FILE_TYPE_BYTES = 4096;
const BRANDS: readonly (readonly [RegExp, string])[] = [
  [/^crx /, "CR3"],
  [/^qt {2}/, "MOV"],
  [/^(hei[cxms]|hev[cx]|mif1|msf1|avif)/, "HIF"],
  [/^M4A /, "M4A"],
  [/^3g/, "3GP"],
];

function boxFileExtension(head: Uint8Array): string | null {
  if (!hasAscii(head, FILE_TYPE_BOX.type.offset, "ftyp")) return null;
  const size = FILE_TYPE_BOX.size.get(head);
  if (size < MIN_FILE_TYPE_BYTES || size > MAX_FILE_TYPE_BYTES) return null;
  const brand = String.fromCharCode(...FILE_TYPE_BOX.brand.get(head));
  return BRANDS.find(([pattern]) => pattern.test(brand))?.[1] ?? "MP4";
}

const RIFF = { id: raw(0, 4), size: u32(4), form: raw(8, 4) };
const RIFF_HEADER_BYTES = 12;

/** An AVI of over 1 GB goes on in further chunks, of the form AVIX. */
async function measureRiff(source: ByteSource): Promise<Measure | null> {
  let end = 0;
  while (true) {
    const header = await source.read(end, RIFF_HEADER_BYTES);
    const belongs = end === 0 || hasAscii(header, RIFF.form.offset, "AVIX");
    if (!hasAscii(header, RIFF.id.offset, "RIFF") || !belongs) break;
    end += RIFF.form.offset + RIFF.size.get(header);
  }
  if (!(end > RIFF_HEADER_BYTES)) return null;
  return measureUpTo(source, end, { offset: RIFF_HEADER_BYTES, bytes: end - RIFF_HEADER_BYTES });
}

const RIFF_MAGIC: readonly Magic[] = [
  ["AVI", [0, "RIFF"], [8, "AVI "]],
  ["WAV", [0, "RIFF"], [8, "WAVE"]],
  ["WAV", [0, "RF64"], [8, "WAVE"]],
];

export const CLIP_KINDS: readonly MediaKind[] = [
  {
    extensions: "MP4 MOV M4V M4A 3GP LRV CR3 CRM HIF HEIC HEIF".split(" "),
    openings: ["ft", "pn", "md", "mo", "wi"].map((pair) => [4, pair]),
    recognise: (head) => (hasAscii(head, 0, "\0\0\0\x14pnot") ? "MOV" : boxFileExtension(head)),
    recogniseBare: (head) => (startsBareMovie(head) ? "MOV" : null),
    measure: measureBoxes,
  },
  {
    extensions: ["AVI", "WAV"],
    openings: [[0, "RI"]],
    recognise: (head) => extensionByMagic(head, RIFF_MAGIC),
    measure: measureRiff,
  },
  {
    extensions: ["MTS"],
    openings: [],
    recognise: (head) => (startsTransportStream(head) ? "MTS" : null),
  },
];
