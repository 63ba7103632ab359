import { decode, u8 } from "../../src/base/layout.js";

/** What a failed command calls for. */
export type SenseKind =
  | "recovered"
  | "no-card"
  | "card-changed"
  | "was-reset"
  | "starting"
  | "stopped"
  | "bad-medium"
  | "write-protected"
  | "unsupported"
  | "failed";

export interface Sense {
  readonly kind: SenseKind;
  /** In plain words, followed by the codes for whoever wants to look them up. */
  readonly reason: string;
}

const FORMAT = u8(0);
const FORMAT_MASK = 0x7f;
const DESCRIPTOR_FORMATS = [0x72, 0x73];
const FIXED = { key: u8(2), code: u8(12), qualifier: u8(13) };
const DESCRIPTOR = { key: u8(1), code: u8(2), qualifier: u8(3) };
const KEY_MASK = 0x0f;
const RECOVERED_KEY = 0x1;

type Meaning = readonly [kind: SenseKind, words: string];

const BY_KEY: Readonly<Record<number, Meaning>> = {
  1: ["recovered", "the reader had to correct an error"],
  2: ["starting", "the card is not ready"],
  3: ["bad-medium", "the card's memory has failed there"],
  4: ["failed", "the reader has a hardware fault"],
  5: ["unsupported", "the reader does not accept the command"],
  6: ["was-reset", "the reader keeps restarting"],
  7: ["write-protected", "the card is write-protected"],
  11: ["failed", "the reader gave the command up"],
};

const BY_CODE: ReadonlyMap<number, Meaning> = new Map([
  [0x0c, ["failed", "the card could not store the data"]],
  [0x11, ["bad-medium", "the card can no longer read what is stored there"]],
  [0x21, ["unsupported", "the reader says that the card ends before that sector"]],
  [0x25, ["no-card", "the reader has no such slot"]],
  [0x27, ["write-protected", "the card is write-protected"]],
  [0x28, ["card-changed", "the card was changed"]],
  [0x30, ["failed", "the reader does not support this kind of card"]],
  [0x3a, ["no-card", "there is no card"]],
]);

/** NOT READY, "initializing command required". */
const NEEDS_START = { key: 0x2, code: 0x04, qualifier: 0x02 };
const STOPPED: Meaning = ["stopped", "the card does not start"];

export function decodeSense(reply: Uint8Array): Sense {
  // A short reply leaves its missing fields at zero.
  const bytes = Uint8Array.from({ length: FIXED.qualifier.offset + 1 }, (_, at) => reply[at] ?? 0);
  const isDescriptor = DESCRIPTOR_FORMATS.includes(FORMAT.get(bytes) & FORMAT_MASK);
  const { key: keyByte, code, qualifier } = decode(isDescriptor ? DESCRIPTOR : FIXED, bytes);
  const key = keyByte & KEY_MASK;
  let specific = key === RECOVERED_KEY ? undefined : BY_CODE.get(code);
  if (key === NEEDS_START.key && code === NEEDS_START.code && qualifier === NEEDS_START.qualifier) {
    specific = STOPPED;
  }
  const [kind, words] = specific ?? BY_KEY[key] ?? ["failed", "the reader gave no reason"];
  const codes = [key, code, qualifier].map((value) => value.toString(16).padStart(2, "0"));
  return { kind, reason: `${words} (sense ${codes.join("/")})` };
}
