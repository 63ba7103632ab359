/** Follows a recording that has no index, and says how far its content goes on. */
export interface Follower {
  /** The end of the last frame or packet that is known to be this recording's. */
  readonly goodBytes: number;
  /** Video frames so far. */
  readonly frames: number;
  /** Whether the recording's own index came, and ended at `goodBytes`. */
  readonly closed: boolean;
  /** Whether the latest bytes are of no known form: sound with no framing, or another file's data. */
  readonly doubtful: boolean;
  /** Takes the next bytes, from the file's first on. False once the recording goes no further. */
  push(bytes: Uint8Array): boolean;
  /** An independent copy, so that several continuations can be tried from one place. */
  fork(): Follower;
  /** Says that no more bytes come, which lets the last frames count. */
  end(): void;
}
