import type { ByteSource } from "./byte-source.js";
import type { FileVerdict, Validator } from "./media-kind.js";
import { openFileValidator, UNCHECKED } from "./validate-file.js";

/** The check of one file, which is given the file's bytes as they are read. */
export interface FileCheck {
  /** Takes the next bytes. Once it resolves there is room for more, and `bytes` may be reused. */
  push(bytes: Uint8Array): Promise<void>;
  /** Must be called, even to give up. The next file can be opened before this resolves. */
  finish(): Promise<FileVerdict>;
}

/** Validates files, perhaps on other threads while the next read is in flight. */
export interface ContentChecker {
  /** Reads the file's first bytes and its index from `source`, and is done with it on resolving. */
  open(name: string, source: ByteSource): Promise<FileCheck>;
}

export const SAME_THREAD_CHECKER: ContentChecker = {
  open: async (name, source) => checkWith(await openFileValidator(name, source)),
};

export function checkWith(validator: Validator | null): FileCheck {
  let mayBeWhole = true;
  return {
    async push(bytes) {
      if (validator && mayBeWhole) mayBeWhole = validator.push(bytes);
    },
    finish: async () => validator?.finish() ?? UNCHECKED,
  };
}
