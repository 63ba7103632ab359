import { concatBytes, hasAscii } from "../../base/bytes.js";
import type { Validator, Verdict } from "../media-kind.js";
import type { Follower } from "../recording/follower-type.js";
import { shallowCopy } from "../samples/coding.js";
import { CLIP_REASON } from "../samples/reasons.js";
import { damaged, REASON } from "../verdicts.js";
import { PACKET, PACKET_BYTES, SYNC_BYTE } from "./recognise.js";

const STREAM = { hasError: 0x8000, startsUnit: 0x4000, id: 0x1fff, padding: 0x1fff };
const CONTROL = { hasAdaptation: 0x20, hasPayload: 0x10, counter: 0x0f };
const IS_DISCONTINUITY = 0x80;
const STARTS_VIDEO = "\0\0\x01\xe0";
const MAX_STREAMS = 64;
/** The clock of arrival has 30 bits, and ticks 27 million times a second. */
const CLOCK = { mask: 2 ** 30 - 1, longestStep: 27_000_000 };
/** Some programs write a clock that means nothing. It counts if it was steady for this long. */
const CLOCK_TRIAL_BYTES = 32 * PACKET_BYTES;

/** Checks that each packet of an AVCHD clip follows on from the last one of its stream. */
export class PacketWalker implements Validator, Follower {
  goodBytes = 0;
  /** The end of the last packet whose header follows on. */
  packetBytes = 0;
  frames = 0;
  readonly closed = false;
  readonly doubtful = false;
  private hasFailed = false;
  private partial: Uint8Array = new Uint8Array(0);
  private counters = new Map<number, number>();
  private arrival = 0;
  private hasClock = true;

  push(bytes: Uint8Array): boolean {
    if (this.hasFailed) return false;
    let at = PACKET_BYTES - this.partial.length;
    this.partial = concatBytes([this.partial, bytes.subarray(0, at)]);
    if (this.partial.length < PACKET_BYTES) return true;
    let isGood = this.takePacket(this.partial, 0);
    for (; isGood && at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
      isGood = this.takePacket(bytes, at);
    }
    this.partial = new Uint8Array(bytes.subarray(at, at + PACKET_BYTES));
    this.hasFailed = !isGood;
    return isGood;
  }

  fork(): PacketWalker {
    const copy = shallowCopy(this);
    copy.counters = new Map(this.counters);
    return copy;
  }

  end(): void {
    if (!this.hasFailed) this.goodBytes = this.packetBytes;
  }

  finish(): Verdict {
    const goodBytes = this.packetBytes;
    if (this.hasFailed) {
      return damaged(goodBytes > 0 ? CLIP_REASON.brokenOff : REASON.foreignStart, this.goodBytes);
    }
    if (this.partial.length === 0) return { state: "whole", depth: "structure", goodBytes };
    return { state: "unfinished", depth: "structure", goodBytes, reason: CLIP_REASON.cutOff };
  }

  private takePacket(bytes: Uint8Array, at: number): boolean {
    const stream = PACKET.stream.get(bytes, at);
    const control = PACKET.control.get(bytes, at);
    if (PACKET.sync.get(bytes, at) !== SYNC_BYTE || stream & STREAM.hasError) return false;
    const adaptation =
      control & CONTROL.hasAdaptation ? PACKET.adaptationBytes.get(bytes, at) + 1 : 0;
    const restarts =
      adaptation > 1 && (PACKET.adaptationFlags.get(bytes, at) & IS_DISCONTINUITY) !== 0;
    if (!this.keepsTime(PACKET.arrival.get(bytes, at)) && !restarts) return false;

    const id = stream & STREAM.id;
    if (id !== STREAM.padding && control & CONTROL.hasPayload) {
      const counter = control & CONTROL.counter;
      const step = (counter - (this.counters.get(id) ?? counter)) & CONTROL.counter;
      this.counters.set(id, counter);
      // A packet may be sent twice.
      if ((step > 1 && !restarts) || this.counters.size > MAX_STREAMS) return false;
    }
    const payload = at + PACKET.adaptationBytes.offset + adaptation;
    if (stream & STREAM.startsUnit && hasAscii(bytes, payload, STARTS_VIDEO)) this.frames++;
    // The end of this packet may be another file's, until the next one follows on.
    this.goodBytes = this.packetBytes;
    this.packetBytes += PACKET_BYTES;
    return true;
  }

  private keepsTime(arrival: number): boolean {
    const step = (arrival - this.arrival) & CLOCK.mask;
    this.arrival = arrival;
    if (this.packetBytes === 0 || step <= CLOCK.longestStep) return true;
    if (this.packetBytes < CLOCK_TRIAL_BYTES) this.hasClock = false;
    return !this.hasClock;
  }
}
