import { KIB } from "../../base/bytes.js";
import { hexDigits } from "../../base/wording.js";
import type { ByteSource, Measure } from "../byte-source.js";
import type { Description, Validator } from "../media-kind.js";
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
/** Counted from the name: a count, then tags of four bytes each, in decimal digits. */
const DATE = { tagAt: 5, tag: 0x18, digitsAt: [7, 8, 9, 11, 12, 13, 14] };

/** AVCHD cameras put the date in a message before each key frame. */
export async function describePackets(source: ByteSource): Promise<Description> {
  const head = await source.read(0, SEARCHED_BYTES);
  const at = findText(head, CAMERA_DATA);
  if (at < 0 || head[at + DATE.tagAt] !== DATE.tag) return {};
  const [century, ...parts] = DATE.digitsAt.map((place) => hexDigits(head[at + place] ?? 0, 2));
  return { taken: dateOfText(century + parts.join(":")) };
}
