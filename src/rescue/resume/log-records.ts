import type { Extent } from "../../base/extents.js";
import { RESCUED_KINDS, RESCUED_STATES, type RescuedFile } from "../result.js";

export const LOG_VERSION = 1;

/** What the search of the free space found at one place. It has all that is needed to save it. */
export interface FileStart {
  /** On the target. */
  readonly offset: number;
  readonly extension: string;
  /** Its length if `shape` is `sound`. Otherwise the most that can be its own. */
  readonly bytes: number;
  /**
   * `sound` is complete in its structure, and no other file starts inside it. `header` is the start
   * of a photo that breaks off before its picture.
   */
  readonly shape: (typeof SHAPES)[number];
}

const SHAPES = ["sound", "intruded", "broken", "unbounded", "header"] as const;

/** One line of a rescue's log. A later record with the same key replaces an earlier one. */
export type LogRecord =
  | { readonly type: "card"; readonly version: number; readonly identity: string }
  /** The checksum of a sector, by which the card is known again. */
  | { readonly type: "sample"; readonly offset: number; readonly crc: number }
  | { readonly type: "folder"; readonly key: string; readonly path: string }
  /** An unfinished copy, and the stretches of the file that it still lacks. */
  | {
      readonly type: "part";
      readonly key: string;
      readonly path: string;
      readonly missing: readonly Extent[];
    }
  | { readonly type: "saved"; readonly key: string; readonly file: RescuedFile }
  /** What the search found since its last record. `key` stands for the free space as a whole. */
  | {
      readonly type: "searched";
      readonly key: string;
      readonly position: number;
      readonly starts: readonly FileStart[];
      readonly folders: readonly Extent[];
      readonly gaps: readonly Extent[];
    };

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isExtension: Test = (value) => isText(value) && /^\w{1,8}$/.test(value as string);

function oneOf(values: readonly unknown[]): Test {
  return (value) => values.includes(value);
}

function orNull(test: Test): Test {
  return (value) => value === null || test(value);
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

function having(fields: Record<string, Test>): Test {
  return (value) =>
    typeof value === "object" &&
    value !== null &&
    Object.entries(fields).every(([name, test]) => test(Reflect.get(value, name)));
}

const areExtents = listOf(having({ offset: isCount, bytes: isCount }));
const isRescuedFile = having({
  kind: oneOf(RESCUED_KINDS),
  partition: orNull(isCount),
  path: orNull(isText),
  offset: orNull(isCount),
  bytes: isCount,
  state: oneOf(RESCUED_STATES),
  reason: isText,
  savedAs: orNull(isText),
  savedBytes: isCount,
  unreadableBytes: isCount,
  unchecked: oneOf([undefined, true]),
});
const areStarts = listOf(
  having({ offset: isCount, extension: isExtension, bytes: isCount, shape: oneOf(SHAPES) }),
);

const FIELDS: Record<LogRecord["type"], Record<string, Test>> = {
  card: { version: isCount, identity: isText },
  sample: { offset: isCount, crc: Number.isSafeInteger },
  folder: { key: isText, path: isText },
  part: { key: isText, path: isText, missing: areExtents },
  saved: { key: isText, file: isRescuedFile },
  searched: {
    key: isText,
    position: isCount,
    starts: areStarts,
    folders: areExtents,
    gaps: areExtents,
  },
};
const RECORD_TESTS = Object.entries(FIELDS).map(([type, fields]) =>
  having({ type: oneOf([type]), ...fields }),
);

/** Each starts a new line, so a record that a crash cut off does not spoil the next. */
export function formatRecord(record: LogRecord): string {
  return `\n${JSON.stringify(record)}`;
}

/** A line that is not a record is left out. That only means that its work is done again. */
export function parseLog(text: string): LogRecord[] {
  return text.split("\n").flatMap((line) => {
    try {
      const value: unknown = JSON.parse(line);
      return RECORD_TESTS.some((test) => test(value)) ? [value as LogRecord] : [];
    } catch {
      return [];
    }
  });
}
