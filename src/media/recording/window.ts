/** Thrown by a window, and caught by its scanner, when a decision has to wait for more bytes. */
export const MORE_BYTES: unique symbol = Symbol("more bytes");

/** The part of a stream that is still undecided. Offsets count from the start of the stream. */
export class StreamWindow {
  /** How much of the stream has come. */
  end = 0;
  isFinal = false;
  private start = 0;
  private wanted = 0;
  private buffer: Uint8Array = new Uint8Array(0);
  /** The buffer, unless that is borrowed. */
  private own: Uint8Array = this.buffer;
  /** A buffer that a fork also reads is never written to again. */
  private isShared = false;

  /** Whether the bytes that were last waited for have come. */
  get isReady(): boolean {
    return this.isFinal || this.end >= this.wanted;
  }

  /** Forgets what lies before `keepFrom`, which may be past the end. */
  append(bytes: Uint8Array, keepFrom: number): void {
    const added = bytes.subarray(Math.max(0, keepFrom - this.end));
    const kept = this.available(Math.min(keepFrom, this.end));
    const isFull = this.end - this.start + bytes.length > this.buffer.length;
    this.end += bytes.length;
    if (isFull || this.isShared || this.buffer !== this.own) {
      const length = kept.length + added.length;
      if (this.isShared || length > this.own.length) this.own = new Uint8Array(2 * length);
      this.buffer = this.own;
      this.buffer.set(kept);
      this.start = this.end - length;
      this.isShared = false;
    }
    this.buffer.set(added, this.end - added.length - this.start);
  }

  /**
   * As `append`, but moves what is kept into the `headroom` that lies free before the bytes, which is
   * far less to copy. The caller must leave both alone until the next bytes have been taken.
   */
  borrow(bytes: Uint8Array, headroom: number, keepFrom: number): void {
    const kept = this.available(Math.min(keepFrom, this.end));
    if (kept.length > headroom) {
      this.append(bytes, keepFrom);
      return;
    }
    const length = kept.length + bytes.length;
    this.buffer = new Uint8Array(bytes.buffer, bytes.byteOffset - kept.length, length);
    this.buffer.set(kept);
    this.end += bytes.length;
    this.start = this.end - length;
  }

  /** All that has come from `offset` on. It is valid until the next `append`. */
  available(offset: number): Uint8Array {
    return this.buffer.subarray(offset - this.start, this.end - this.start);
  }

  /** Waits for the bytes, and so is shorter than asked only where the stream ends. */
  view(offset: number, length: number): Uint8Array {
    const end = offset + length;
    if (end > this.end && !this.isFinal) {
      this.wanted = end;
      throw MORE_BYTES;
    }
    return this.buffer.subarray(offset - this.start, Math.min(end, this.end) - this.start);
  }

  /** Waits for one more byte. Returns only if none will come. */
  awaitMore(): void {
    this.view(this.end, 1);
  }

  fork(): StreamWindow {
    this.isShared = true;
    return Object.assign(new StreamWindow(), this);
  }
}
