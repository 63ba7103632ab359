import type { ByteSource, Measure } from "./byte-source.js";

/** What the content of a file says about it. */
export interface Verdict {
  /** `unfinished` is good as far as it goes, but never closed, or empty. */
  readonly state: "whole" | "damaged" | "unfinished";
  /** Whether the picture or sound data itself was checked, or only the structure around it. */
  readonly depth: "data" | "structure";
  /** How much of its start is known to be good. */
  readonly goodBytes: number;
  /** What is wrong, in a photographer's words. Given unless it is whole. */
  readonly reason?: string;
}

/** Checks one file's bytes in order, in bounded memory. */
export interface Validator {
  /** How much of what was pushed is known to be good. */
  readonly goodBytes: number;
  /** Takes the next bytes, in pieces of any length. False once the file can no longer be whole. */
  push(bytes: Uint8Array): boolean;
  /** An independent copy, so that several continuations can be tried from one place. */
  fork(): Validator;
  /** The verdict on a file that ends here. */
  finish(): Verdict;
}

/** What a contact sheet and a carved file's date are made from. */
export interface Description {
  /** A small JPEG or PNG that the file holds of itself. */
  readonly preview?: Uint8Array;
  /** As EXIF numbers it, from 1 to 8. */
  readonly orientation?: number;
  /** The camera's clock, in milliseconds since 1970, read as if it were UTC. */
  readonly taken?: number;
}

/** Formats that share one structure, and may go by one another's extensions. */
export interface MediaKind {
  /** In upper case. */
  readonly extensions: readonly string[];
  /** The extension that a file's first bytes show, or null if they are not of this kind. */
  recognise(head: Uint8Array): string | null;
  /** Finds the end from the structure. Null if no such file is there after all. */
  measure(source: ByteSource): Promise<Measure | null>;
  /** May read the file's index from `source` first, wherever it lies, but none of its data. */
  openValidator(source: ByteSource): Promise<Validator>;
  describe(source: ByteSource): Promise<Description>;
}
