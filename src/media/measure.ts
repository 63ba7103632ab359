import { hasAscii } from "../base/bytes.js";
import type { Extent } from "../base/extents.js";
import { raw, u32, u32be } from "../base/layout.js";
import { measureBoxes } from "./boxes.js";
import type { ByteSource, Measure } from "./byte-source.js";
import { measureJpeg } from "./jpeg.js";
import { measureTiff } from "./tiff.js";

type Measurer = (source: ByteSource) => Promise<Measure | null>;

/** Formats that share one structure, and may go by one another's extensions. */
export interface Family {
  readonly extensions: readonly string[];
  /** Null if no such file is there after all. */
  readonly measure: Measurer;
}

function family(extensions: string, measure: Measurer): Family {
  return { extensions: extensions.split(" "), measure };
}

export const JPEG_FAMILY: Family = family("JPG JPEG MPO THM", measureJpeg);

const FAMILIES: readonly Family[] = [
  JPEG_FAMILY,
  family("MP4 MOV M4V M4A 3GP LRV CR3 CRM HIF HEIC HEIF", measureBoxes),
  family("TIF TIFF DNG CR2 NEF NRW ARW SR2 PEF ORF SRW 3FR IIQ ERF DCR MEF", (source) =>
    measureTiff(source, false),
  ),
  family("RW2 RWL", (source) => measureTiff(source, true)),
  family("RAF", measureRaf),
  family("AVI WAV", measureRiff),
];

/** Takes an extension in upper case. */
export function familyOf(extension: string | null): Family | undefined {
  return FAMILIES.find(({ extensions }) => extension !== null && extensions.includes(extension));
}

function measureUpTo(source: ByteSource, end: number, payload: Extent): Measure {
  const verdict = end <= source.bytes ? "complete" : "broken";
  return { verdict, bytes: Math.min(end, source.bytes), payload: [payload] };
}

const RAF_PARTS = [
  { name: "preview", offset: u32be(84), bytes: u32be(88) },
  { name: "sensor header", offset: u32be(92), bytes: u32be(96) },
  { name: "sensor data", offset: u32be(100), bytes: u32be(104) },
];
const RAF_HEADER_BYTES = 108;

async function measureRaf(source: ByteSource): Promise<Measure | null> {
  const header = await source.read(0, RAF_HEADER_BYTES);
  const parts = RAF_PARTS.map((part) => ({
    offset: part.offset.get(header),
    bytes: part.bytes.get(header),
  }));
  const sensorData = parts[parts.length - 1];
  if (!(sensorData.offset >= RAF_HEADER_BYTES && sensorData.bytes > 0)) return null;
  const end = Math.max(...parts.map(({ offset, bytes }) => offset + bytes));
  return measureUpTo(source, end, sensorData);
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
