import { KIB } from "../../base/bytes.js";
import { hexDigits } from "../../base/wording.js";
import type { ByteSource, Measure } from "../byte-source.js";
import type { Description, Validator } from "../media-kind.js";
import { payloadOf } from "../nal/units.js";
import { follow } from "../recording/follow.js";
import { dateOfText, findText } from "../text.js";
import { PacketWalker } from "./packets.js";
import { PACKET, PACKET_BYTES, SYNC_BYTE } from "./recognise.js";

const PLAIN_PACKET_BYTES = 188;

/** A transport stream without times of arrival may go by the same name. It is not checked. */
export async function openPacketValidator(source: ByteSource): Promise<Validator | null> {
  const head = await source.read(0, 2 * PACKET_BYTES);
  const isPlain = head[0] === SYNC_BYTE && head[PLAIN_PACKET_BYTES] === SYNC_BYTE;
  return isPlain && PACKET.sync.get(head, PACKET_BYTES) !== SYNC_BYTE ? null : new PacketWalker();
}

/** Cameras write whole units of this many packets, so a clip that ends within one was cut off. */
const UNIT_BYTES = 32 * PACKET_BYTES;

/** Nothing records a clip's length, so this reads all of it. */
export async function measurePackets(source: ByteSource): Promise<Measure | null> {
  const walker = new PacketWalker();
  await follow(walker, source);
  const bytes = walker.packetBytes;
  if (bytes === 0) return null;
  const verdict = bytes % UNIT_BYTES === 0 ? "complete" : "broken";
  return { verdict, bytes, payload: [{ offset: 0, bytes }] };
}

const SEARCHED_BYTES = 64 * KIB;
const CAMERA_DATA = "MDPM";
/** After the name and a count come tags of five bytes. Two hold the date, in decimal digits. */
const TAGS = { start: 5, bytes: 5, searched: 60, date: 0x18, digitsAt: [2, 3, 4, 6, 7, 8, 9] };

/** AVCHD cameras put the date in a message before each key frame. */
export async function describePackets(source: ByteSource): Promise<Description> {
  const head = await source.read(0, SEARCHED_BYTES);
  const start = findText(head, CAMERA_DATA);
  if (start < 0) return {};
  // The count stands in for the header that is dropped.
  const tags = payloadOf("h264", head.subarray(start + TAGS.start - 1).subarray(0, TAGS.searched));
  const at = tags.findIndex((byte, index) => index % TAGS.bytes === 0 && byte === TAGS.date);
  if (at < 0) return {};
  const [century, ...parts] = TAGS.digitsAt.map((place) => hexDigits(tags[at + place] ?? 0, 2));
  return { taken: dateOfText(century + parts.join(":")) };
}
