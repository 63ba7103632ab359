import { pause } from "../pause.js";
import type { SerialQueue } from "../serial-queue.js";
import { goneError, noCardError, transferError, writeProtectedError } from "../target-errors.js";
import type { BulkOnly, Command } from "./bulk-only.js";
import { TransportError } from "./pipes.js";
import { REQUEST_SENSE, START_UNIT } from "./scsi-commands.js";
import { decodeSense, type SenseKind } from "./sense.js";

type FailureKind = SenseKind | TransportError["kind"] | "unexplained";

type Attempt =
  | { readonly kind: "done"; readonly data: Uint8Array }
  | { readonly kind: FailureKind; readonly reason: string };

/** How often a command may fail in each way before it is given up. */
const USUAL_ATTEMPTS = 3;
const ATTEMPTS: Partial<Record<FailureKind, number>> = {
  timeout: 2,
  "was-reset": 11,
  "card-changed": 25,
  starting: 25,
};

/** The 25 attempts that a card gets to start up are spread over half the time limit. */
const PAUSES_PER_TIME_LIMIT = 50;
/** A card that hangs on one read hangs on many, so later reads are given up this much sooner. */
const IMPATIENCE = 5;
/** Flash memory can stop to tidy up in the middle of a write. */
const WRITE_PATIENCE = 3;

export interface Request extends Command {
  /** Reads like "read sector 12". */
  readonly what: string;
  /** Less than all of the data is a failure. */
  readonly exact?: boolean;
  /** It changes the card or starts it, and so may take longer. */
  readonly writes?: boolean;
}

export interface ReaderLink {
  readonly transport: BulkOnly;
  /** Shared by all slots: the reader does one thing at a time. */
  readonly queue: SerialQueue;
  readonly timeLimitMs: number;
}

/** One slot (LUN) of a reader: runs commands, and decides which failures to try again. */
export class Slot {
  private state: "starting" | "in use" | "gone" = "starting";
  private hasHung = false;

  constructor(
    readonly name: string,
    private readonly lun: number,
    private readonly link: ReaderLink,
  ) {}

  /** Until now, "the card was changed" was a greeting. From now on it may be another card. */
  beginUse(): void {
    this.state = "in use";
  }

  async run(request: Request): Promise<Uint8Array> {
    const result = await this.link.queue.run(() => this.persist(request));
    if (result.kind === "done") return result.data;
    throw transferError(this.name, request.what, result.reason);
  }

  /** For a command that a reader need not know. Undefined if it does not. */
  async runIfSupported(request: Request): Promise<Uint8Array | undefined> {
    const result = await this.link.queue.run(() => this.persist(request));
    if (result.kind === "done") return result.data;
    if (result.kind === "unsupported") return undefined;
    throw transferError(this.name, request.what, result.reason);
  }

  private async persist(request: Request): Promise<Attempt> {
    const failures = new Map<FailureKind, number>();
    for (;;) {
      if (this.state === "gone") throw goneError(this.name);
      const result = await this.attempt(request);
      const { kind } = result;
      if (kind === "done" || kind === "unsupported") return result;
      if (kind === "write-protected") throw writeProtectedError(this.name);
      if (this.meansGone(kind)) {
        this.state = "gone";
        continue;
      }
      if (kind === "no-card") throw noCardError(this.name);

      const count = (failures.get(kind) ?? 0) + 1;
      failures.set(kind, count);
      // The caller decides how often a failing card is read again.
      const isBadRead = kind === "bad-medium" && !request.writes;
      if (isBadRead || count >= (ATTEMPTS[kind] ?? USUAL_ATTEMPTS)) {
        this.hasHung ||= kind === "timeout" && request.exact === true;
        return result;
      }
      if (kind === "stopped") {
        const start = await this.attempt({ ...START_UNIT, what: "start the card", writes: true });
        if (start.kind !== "done" && this.meansGone(start.kind)) this.state = "gone";
      }
      if (kind === "starting" || kind === "card-changed") {
        await pause(this.link.timeLimitMs / PAUSES_PER_TIME_LIMIT);
      }
    }
  }

  /** A reader reports a change of card only once, so a reason that got lost may have been that. */
  private meansGone(kind: FailureKind): boolean {
    if (kind === "unplugged") return true;
    return this.state === "in use" && ["no-card", "card-changed", "unexplained"].includes(kind);
  }

  private async attempt(request: Request): Promise<Attempt> {
    const { transport, timeLimitMs } = this.link;
    let refused = false;
    try {
      const reply = await transport.execute(this.lun, request, this.timeLimitFor(request));
      if (!reply.passed) {
        refused = true;
        const answer = await transport.execute(this.lun, REQUEST_SENSE, timeLimitMs);
        if (!answer.passed) return { kind: "unexplained", reason: "the reader gave no reason" };
        const sense = decodeSense(answer.data);
        if (sense.kind !== "recovered") return sense;
      }
      if (reply.whole || !request.exact) return { kind: "done", data: reply.data };
      return { kind: "failed", reason: "the reader moved only part of the data" };
    } catch (error) {
      if (!(error instanceof TransportError)) throw error;
      const kind = refused && error.kind !== "unplugged" ? "unexplained" : error.kind;
      return { kind, reason: error.message };
    }
  }

  private timeLimitFor(request: Request): number {
    const { timeLimitMs } = this.link;
    if (request.writes) return timeLimitMs * WRITE_PATIENCE;
    return this.hasHung ? Math.ceil(timeLimitMs / IMPATIENCE) : timeLimitMs;
  }
}
