import { asciiBytes, hasAscii, KIB, MIB } from "../base/bytes.js";
import { CardError } from "../base/card-error.js";
import { crc32 } from "../base/crc32.js";
import { encode, raw, u32 } from "../base/layout.js";

const MAGIC = "CARDMEND";
const VERSION = 1;
const PREAMBLE = { magic: raw(0, MAGIC.length), version: u32(8) };
const PREAMBLE_BYTES = 12;

/** A record is this, its payload, and the CRC-32 of all heads and payloads so far. */
const RECORD_HEAD = { kind: u32(0), payloadBytes: u32(4) };
const RECORD_HEAD_BYTES = 8;
const RECORD_CRC = u32(0);

/** No sound record is near this long, so a damaged length cannot ask for gigabytes. */
const MAX_PAYLOAD_BYTES = 1024 * MIB;
/** Most records are a sector or two, so they are read many at a time. */
const READ_AHEAD_BYTES = 64 * KIB;

export interface JournalBytes {
  /** For messages. */
  readonly name: string;
  /** Shorter than asked only at the end. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

export interface JournalRecord {
  readonly kind: number;
  readonly payload: readonly Uint8Array[];
}

export interface StoredRecord {
  readonly payload: Uint8Array;
  /** Gives the payload once more, checked again, so that it need not be kept. */
  readAgain(): Promise<Uint8Array>;
}

export async function* encodeRecords(
  records: AsyncIterable<JournalRecord>,
): AsyncGenerator<Uint8Array> {
  const preamble = { magic: asciiBytes(MAGIC), version: VERSION };
  yield encode(PREAMBLE, preamble, new Uint8Array(PREAMBLE_BYTES));
  let crc = 0;
  for await (const { kind, payload } of records) {
    const payloadBytes = payload.reduce((sum, part) => sum + part.length, 0);
    const head = encode(RECORD_HEAD, { kind, payloadBytes }, new Uint8Array(RECORD_HEAD_BYTES));
    for (const part of [head, ...payload]) {
      crc = crc32(part, crc);
      yield part;
    }
    yield encode({ crc: RECORD_CRC }, { crc }, new Uint8Array(RECORD_CRC.size));
  }
}

/** Reads a journal's records in order, and refuses any that fails its checksum. */
export class RecordReader {
  private buffer: Uint8Array = new Uint8Array(0);
  private bufferAt = 0;

  private constructor(
    private readonly source: JournalBytes,
    private at: number,
    private crc: number,
  ) {}

  static async open(source: JournalBytes): Promise<RecordReader> {
    const preamble = await source.read(0, PREAMBLE_BYTES);
    if (preamble.length < PREAMBLE_BYTES || !hasAscii(preamble, 0, MAGIC)) throw damaged(source);
    const version = PREAMBLE.version.get(preamble);
    if (version < VERSION) throw damaged(source);
    if (version === VERSION) return new RecordReader(source, PREAMBLE_BYTES, 0);
    throw new CardError(
      "journal-too-new",
      `The journal ${source.name} is damaged, or in a newer format (${version}) than this ` +
        "cardmend reads. Update cardmend and try again.",
    );
  }

  async nextIs(kind: number): Promise<boolean> {
    return RECORD_HEAD.kind.get(await this.peek(RECORD_HEAD_BYTES)) === kind;
  }

  async take(kind: number): Promise<StoredRecord> {
    const head = await this.peek(RECORD_HEAD_BYTES);
    const payloadBytes = RECORD_HEAD.payloadBytes.get(head);
    if (RECORD_HEAD.kind.get(head) !== kind || payloadBytes > MAX_PAYLOAD_BYTES) {
      throw damaged(this.source);
    }
    const end = RECORD_HEAD_BYTES + payloadBytes;
    const record = await this.peek(end + RECORD_CRC.size);
    const { source, at, crc } = this;
    this.crc = crc32(record.subarray(0, end), crc);
    if (RECORD_CRC.get(record, end) !== this.crc) throw damaged(source);
    this.at += record.length;
    return {
      payload: record.subarray(RECORD_HEAD_BYTES, end),
      readAgain: async () => (await new RecordReader(source, at, crc).take(kind)).payload,
    };
  }

  async requireEnd(): Promise<void> {
    if ((await this.source.read(this.at, 1)).length > 0) throw damaged(this.source);
  }

  private async peek(length: number): Promise<Uint8Array> {
    if (this.at + length > this.bufferAt + this.buffer.length) {
      this.buffer = await this.source.read(this.at, Math.max(length, READ_AHEAD_BYTES));
      this.bufferAt = this.at;
      if (this.buffer.length < length) throw damaged(this.source);
    }
    const start = this.at - this.bufferAt;
    return this.buffer.subarray(start, start + length);
  }
}

function damaged({ name }: JournalBytes): CardError {
  return new CardError(
    "journal-damaged",
    `The journal ${name} is damaged, so it is not used and its repair cannot be undone. ` +
      "If you have a backup of that file, put it back and try again.",
  );
}
