import { asciiBytes, concatBytes, hasAscii, MIB } from "../base/bytes.js";
import { CardError } from "../base/card-error.js";
import { crc32 } from "../base/crc32.js";
import { decode, encode, raw, u32, u64 } from "../base/layout.js";
import type { Phase, SectorWrite } from "../device/overlay.js";
import type { Sighting } from "../device/read-log.js";

/** A volume that a repair wrote to. */
export interface JournalVolume {
  readonly offset: number;
  readonly type: string;
  readonly serial: string;
  readonly label: string;
  readonly clusterBytes: number;
  readonly clusters: number;
}

/** What can be listed without reading the rest of a journal. */
export interface JournalSummary {
  /** ISO 8601, in UTC. */
  readonly time: string;
  /** The name that the card was opened by. */
  readonly target: string;
  readonly sectorSize: number;
  readonly volumes: readonly JournalVolume[];
  /** How many findings of each code the repair mends. */
  readonly fixes: Readonly<Record<string, number>>;
  readonly faultsFound: number;
  readonly faultsLeft: number;
  readonly bytesWritten: number;
  /** The same for two repairs that found the same bytes. */
  readonly fingerprint: number;
}

export interface Journal {
  readonly summary: JournalSummary;
  /** The volumes' metadata, but for the sectors that the phases write. */
  readonly readLog: readonly Sighting[];
  readonly phases: readonly Phase[];
}

const MAGIC = "CARDMEND";
const VERSION = 1;
const PREAMBLE = { magic: raw(0, MAGIC.length), version: u32(8) };
const PREAMBLE_BYTES = 12;

/** A record is this, its payload, and the CRC-32 of all heads and payloads so far. */
const RECORD_HEAD = { kind: u32(0), payloadBytes: u32(4) };
const RECORD_HEAD_BYTES = 8;
const RECORD_CRC = u32(0);
const KIND = { summary: 1, readLog: 2, phase: 3, write: 4, end: 5 } as const;

const SIGHTING = { sector: u64(0), count: u32(8), digest: u32(12) };
const SIGHTING_BYTES = 16;
/** The old bytes follow it, then as many new ones. */
const WRITE_SECTOR = u64(0);

/** Enough of a journal's start to hold the summary of a disk with the most partitions allowed. */
export const SUMMARY_BYTES: number = MIB / 8;

export function* encodeJournal({ summary, readLog, phases }: Journal): Generator<Uint8Array> {
  const text = new TextEncoder();
  let crc = 0;
  function* record(kind: number, ...payload: Uint8Array[]): Generator<Uint8Array> {
    const payloadBytes = payload.reduce((sum, part) => sum + part.length, 0);
    const head = encode(RECORD_HEAD, { kind, payloadBytes }, new Uint8Array(RECORD_HEAD_BYTES));
    for (const part of [head, ...payload]) {
      crc = crc32(part, crc);
      yield part;
    }
    yield encode({ crc: RECORD_CRC }, { crc }, new Uint8Array(RECORD_CRC.size));
  }

  const preamble = { magic: asciiBytes(MAGIC), version: VERSION };
  yield encode(PREAMBLE, preamble, new Uint8Array(PREAMBLE_BYTES));
  yield* record(KIND.summary, text.encode(JSON.stringify(summary)));
  yield* record(KIND.readLog, encodeSightings(readLog));
  for (const { purpose, writes } of phases) {
    yield* record(KIND.phase, text.encode(purpose));
    for (const { sector, before, after } of writes) {
      const place = encode({ sector: WRITE_SECTOR }, { sector }, new Uint8Array(WRITE_SECTOR.size));
      yield* record(KIND.write, place, before, after);
    }
  }
  yield* record(KIND.end);
}

export function encodeSightings(sightings: readonly Sighting[]): Uint8Array {
  return concatBytes(sightings.map((one) => encode(SIGHTING, one, new Uint8Array(SIGHTING_BYTES))));
}

/** Needs only the first `SUMMARY_BYTES`. `name` is for messages. */
export function decodeSummary(bytes: Uint8Array, name: string): JournalSummary {
  return new RecordReader(bytes, name).summary();
}

/** The phases' bytes are views of `bytes`. */
export function decodeJournal(bytes: Uint8Array, name: string): Journal {
  const reader = new RecordReader(bytes, name);
  const summary = reader.summary();
  const sightings = reader.take(KIND.readLog);
  const readLog: Sighting[] = [];
  for (let at = 0; at < sightings.length; at += SIGHTING_BYTES) {
    readLog.push(decode(SIGHTING, sightings, at));
  }
  const phases: Phase[] = [];
  while (reader.nextIs(KIND.phase)) {
    const purpose = new TextDecoder().decode(reader.take(KIND.phase));
    const writes: SectorWrite[] = [];
    while (reader.nextIs(KIND.write)) writes.push(decodeWrite(reader.take(KIND.write)));
    phases.push({ purpose, writes });
  }
  reader.take(KIND.end);
  reader.requireEnd();
  return { summary, readLog, phases };
}

function decodeWrite(payload: Uint8Array): SectorWrite {
  const data = payload.subarray(WRITE_SECTOR.size);
  return {
    sector: WRITE_SECTOR.get(payload),
    before: data.subarray(0, data.length / 2),
    after: data.subarray(data.length / 2),
  };
}

class RecordReader {
  private at = PREAMBLE_BYTES;
  private crc = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly name: string,
  ) {
    if (bytes.length < PREAMBLE_BYTES || !hasAscii(bytes, 0, MAGIC)) throw this.damaged();
    const version = PREAMBLE.version.get(bytes);
    if (version < VERSION) throw this.damaged();
    if (version > VERSION) {
      throw new CardError(
        "journal-too-new",
        `The journal ${name} is damaged, or in a newer format (${version}) than this cardmend ` +
          "reads. Update cardmend and try again.",
      );
    }
  }

  summary(): JournalSummary {
    return JSON.parse(new TextDecoder().decode(this.take(KIND.summary)));
  }

  nextIs(kind: number): boolean {
    return RECORD_HEAD.kind.get(this.bytes, this.at) === kind;
  }

  take(kind: number): Uint8Array {
    const start = this.at + RECORD_HEAD_BYTES;
    if (start > this.bytes.length || !this.nextIs(kind)) throw this.damaged();
    const end = start + RECORD_HEAD.payloadBytes.get(this.bytes, this.at);
    if (end + RECORD_CRC.size > this.bytes.length) throw this.damaged();
    this.crc = crc32(this.bytes.subarray(this.at, end), this.crc);
    if (RECORD_CRC.get(this.bytes, end) !== this.crc) throw this.damaged();
    this.at = end + RECORD_CRC.size;
    return this.bytes.subarray(start, end);
  }

  requireEnd(): void {
    if (this.at !== this.bytes.length) throw this.damaged();
  }

  private damaged(): CardError {
    return new CardError(
      "journal-damaged",
      `The journal ${this.name} is damaged, so it is not used and its repair cannot be undone. ` +
        "If you have a backup of that file, put it back and try again.",
    );
  }
}
