/** When a file was last written and read. Null where the card does not say. */
export interface FileTimes {
  readonly modified: Date | null;
  readonly accessed: Date | null;
}

/**
 * A folder that rescued files go into. Names come straight from a card: it makes each one safe and
 * unique, and so never replaces anything. Failures are `CardError`s, with the code `not-saved` if
 * other files may still be saved.
 */
export interface OutputFolder {
  createFolder(name: string, times: FileTimes): Promise<OutputFolder>;
  createFile(name: string, times: FileTimes): Promise<OutputFile>;
}

export interface OutputFile {
  /** Where it went, from the top of the destination, with `/` between the names. */
  readonly path: string;
  write(bytes: Uint8Array): Promise<void>;
  /** The file survives a power cut once this has resolved. */
  close(): Promise<void>;
  /** Removes the unfinished file. Never fails. */
  discard(): Promise<void>;
}

export interface Destination extends OutputFolder {
  /** Throws unless files of these sizes fit. */
  requireRoom(sizes: readonly number[]): Promise<void>;
}
