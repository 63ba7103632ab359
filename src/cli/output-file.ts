import { accessSync, closeSync, constants, openSync, readSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { reasonOf } from "../../drivers/target-errors.js";
import { CardError } from "../base/card-error.js";
import { usageError } from "./exit-code.js";

/** A kind of file that an option writes. */
export interface FileKind {
  readonly option: string;
  /** An existing file is written to only if its name or its first bytes show it to be one. */
  readonly name: RegExp;
  readonly start: RegExp;
}

const SNIFFED_BYTES = 16;

/**
 * Refuses, before any work is done, a file that cannot be written or should not be: a slip such
 * as `--html one.img two.img` must not cost someone a card's image.
 */
export function requireSafeToWrite(file: string, kind: FileKind, targets: readonly string[]): void {
  let refusal: string | undefined;
  try {
    refusal = whyNotToWrite(file, kind, targets);
  } catch (error) {
    throw cannotWrite(file, error);
  }
  if (refusal) throw usageError(`${kind.option} will not write to ${file}: ${refusal}.`);
}

export function cannotWrite(file: string, error: unknown): CardError {
  return new CardError(
    "output-unwritable",
    `Could not write ${file} (${reasonOf(error)}). Name a file in a folder that you can write to.`,
  );
}

function whyNotToWrite(
  file: string,
  kind: FileKind,
  targets: readonly string[],
): string | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats) {
    const identity = identityOf(file);
    if (targets.some((target) => identityOf(target) === identity)) return "that is the card itself";
    if (!stats.isFile()) return "it is not an ordinary file";
    if (stats.size > 0 && !kind.name.test(file) && !kind.start.test(firstBytesOf(file))) {
      return "it holds something else. Name another file";
    }
  }
  accessSync(stats ? file : dirname(resolve(file)), constants.W_OK);
  return undefined;
}

function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    // A target need not be a path.
    return undefined;
  }
}

function firstBytesOf(file: string): string {
  const descriptor = openSync(file, "r");
  try {
    const bytes = Buffer.alloc(SNIFFED_BYTES);
    return bytes.toString("latin1", 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}
