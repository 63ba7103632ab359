import { u32be } from "../../base/layout.js";
import { type ByteSource, type Measure, measureUpTo } from "../byte-source.js";

const RAF_PARTS = [
  { name: "preview", offset: u32be(84), bytes: u32be(88) },
  { name: "sensor header", offset: u32be(92), bytes: u32be(96) },
  { name: "sensor data", offset: u32be(100), bytes: u32be(104) },
];
const RAF_HEADER_BYTES = 108;

export async function measureRaf(source: ByteSource): Promise<Measure | null> {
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
