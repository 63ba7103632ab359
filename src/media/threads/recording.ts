import { MIB } from "../../base/bytes.js";
import type { ByteSource } from "../byte-source.js";

/** A clip with a larger index is checked without a thread, so that the index is held only once. */
const MAX_RECORDED_BYTES = 4 * MIB;
/** What a read costs besides its bytes. */
const READ_OVERHEAD_BYTES = 256;

/**
 * The reads that opening a validator made. With them another thread can open the same validator,
 * and never has to ask for a read.
 */
export interface Recording {
  readonly bytes: number;
  readonly reads: Map<string, Uint8Array>;
}

function keyOf(offset: number, length: number): string {
  return `${offset}+${length}`;
}

export class RecordingSource implements ByteSource {
  readonly bytes: number;
  /** Null once it has grown too large. */
  recording: Recording | null;
  private recordedBytes = 0;

  constructor(private readonly source: ByteSource) {
    this.bytes = source.bytes;
    this.recording = { bytes: source.bytes, reads: new Map() };
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = await this.source.read(offset, length);
    this.recordedBytes += bytes.length + READ_OVERHEAD_BYTES;
    if (this.recordedBytes > MAX_RECORDED_BYTES) this.recording = null;
    this.recording?.reads.set(keyOf(offset, length), new Uint8Array(bytes));
    return bytes;
  }
}

export function replay({ bytes, reads }: Recording): ByteSource {
  return {
    bytes,
    async read(offset, length) {
      const recorded = reads.get(keyOf(offset, length));
      if (!recorded) throw new Error("A validator was opened twice, and read different bytes");
      return recorded;
    },
  };
}
