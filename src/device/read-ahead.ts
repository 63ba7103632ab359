import { type Extent, extentEnd } from "../base/extents.js";
import type { BlockDevice } from "./block-device.js";
import { planRequests, type Request, type WantedFile } from "./plan-requests.js";
import { type Effort, REQUEST_BYTES, readAtOnce } from "./read-with-gaps.js";

/** A caller's read may span two requests, and the card needs work while the caller is busy. */
const REQUESTS_HELD = 4;

interface HeldRequest extends Request {
  /** Null if it failed, or was not made. */
  readonly data: Promise<Uint8Array | null>;
}

/**
 * Keeps a sound card busy for a job that knows what it will read, and in which order. Neighbouring
 * files share a request. At the first sign of trouble it stops for good, and leaves the card to the
 * job's own, more careful reads. Reads in any other order are right too, only no quicker.
 */
export class ReadAhead {
  private readonly plan: Iterator<Request>;
  private readonly held: HeldRequest[] = [];
  private readonly buffers: Uint8Array[] = [];
  private made = 0;
  private last: Promise<unknown> = Promise.resolve();
  private isStopped = false;
  private hasMissed = false;

  constructor(
    private readonly device: BlockDevice,
    files: Iterable<WantedFile>,
    private readonly effort: Omit<Effort, "ahead">,
  ) {
    this.plan = planRequests(device, files);
  }

  /** Whether the caller's next read may need nothing more of the card. */
  get hasMore(): boolean {
    return this.held.length > 0 && !this.hasMissed;
  }

  /** Fills the start of `into` with what has been read ahead, and returns how much that is. */
  async take(offset: number, into: Uint8Array): Promise<number> {
    this.requestMore();
    let done = 0;
    for (const request of [...this.held]) {
      const from = offset + done - request.offset;
      if (done === into.length || from < 0 || from >= request.bytes) continue;
      const data = await request.data;
      // Another read may have let go of it meanwhile, and then its buffer is in use again.
      if (!data || !this.held.includes(request)) break;
      const part = data.subarray(from, from + into.length - done);
      into.set(part, done);
      done += part.length;
    }
    this.noteRead(offset, offset + into.length);
    this.hasMissed = done < into.length;
    // The caller times its own request, which must not wait behind these.
    if (this.hasMissed) await this.last;
    else this.requestMore();
    return done;
  }

  /** Lets go of what it holds, and resolves once no request is under way. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.held.length = 0;
    await this.last;
  }

  /** Lets go of each request once it has all been read. If the job skips a part, no more are made. */
  private noteRead(start: number, end: number): void {
    while (this.held.length > 0) {
      const { wanted } = this.held[0];
      const [next] = wanted;
      if (next.offset < start || next.offset >= end) return;
      if (extentEnd(next) > end) {
        wanted[0] = { offset: end, bytes: extentEnd(next) - end };
        return;
      }
      wanted.shift();
      if (wanted.length === 0) this.held.shift();
    }
  }

  private requestMore(): void {
    while (!this.isStopped && this.held.length < REQUESTS_HELD) {
      const { done, value: request } = this.plan.next();
      if (done) return;
      const buffer = this.made++ % REQUESTS_HELD;
      // Each waits for the one before, since a failure there means that it must not be made.
      const data = this.last.then(() => this.read(request, buffer));
      this.last = data.catch(() => {
        this.isStopped = true;
      });
      this.held.push({ ...request, data });
    }
  }

  private async read({ offset, bytes }: Extent, buffer: number): Promise<Uint8Array | null> {
    const { pass, signal } = this.effort;
    if (this.isStopped || signal?.aborted) return null;
    this.buffers[buffer] ??= new Uint8Array(REQUEST_BYTES);
    const data = this.buffers[buffer].subarray(0, bytes);
    if (await readAtOnce(this.device, offset, data, pass)) return data;
    this.isStopped = true;
    return null;
  }
}
