import { u8, u16be, u32be } from "../../base/layout.js";

/** AVCHD puts a time of arrival before each 188-byte transport packet. */
export const PACKET = {
  arrival: u32be(0),
  sync: u8(4),
  stream: u16be(5),
  control: u8(7),
  adaptationBytes: u8(8),
  adaptationFlags: u8(9),
} as const;
export const PACKET_BYTES = 192;
export const SYNC_BYTE = 0x47;
const PACKETS_IN_A_SECTOR = 3;
const STARTS_PROGRAM_TABLE = 0x4000;
const STARTS_SERVICE_TABLE = 0x4011;
const FIRST_PAYLOAD = 0x10;

/** Every packet has the sync byte, so it takes tables whose counters are all still at zero. */
export function startsTransportStream(head: Uint8Array): boolean {
  for (let index = 0; index < PACKETS_IN_A_SECTOR; index++) {
    const base = index * PACKET_BYTES;
    if (PACKET.sync.get(head, base) !== SYNC_BYTE) return false;
    if (PACKET.control.get(head, base) !== FIRST_PAYLOAD) return false;
  }
  return [STARTS_PROGRAM_TABLE, STARTS_SERVICE_TABLE].includes(PACKET.stream.get(head));
}
