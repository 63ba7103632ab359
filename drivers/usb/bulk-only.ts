import { decode, encode, raw, u8, u32 } from "../../src/base/layout.js";
import { pause } from "../pause.js";
import { type Pipes, TransportError } from "./pipes.js";
import type { Dialect } from "./storage-interface.js";

const COMMAND_WRAPPER = {
  signature: u32(0),
  tag: u32(4),
  dataLength: u32(8),
  flags: u8(12),
  lun: u8(13),
  blockLength: u8(14),
  block: raw(15, 16),
};
const COMMAND_WRAPPER_BYTES = 31;
const COMMAND_SIGNATURE = 0x43425355;
const DATA_IN_FLAG = 0x80;

const STATUS_WRAPPER = { signature: u32(0), tag: u32(4), residue: u32(8), status: u8(12) };
const STATUS_WRAPPER_BYTES = 13;
const STATUS_SIGNATURE = 0x53425355;
const PASSED = 0;
const FAILED = 1;

const GET_MAX_LUN = 0xfe;
const RESET = 0xff;
const HIGHEST_LUN = 15;

/** Linux leaves a reader alone for 6 s after a class reset, which is this much of our 10 s. */
const RESET_REST_SHARE = 0.6;

const NO_BYTES: Uint8Array = new Uint8Array(0);

export interface Command {
  /** The SCSI command block. */
  readonly block: Uint8Array;
  /** How many bytes to ask for. */
  readonly receive?: number;
  readonly send?: Uint8Array;
  /**
   * Its reply has a fixed size, so a residue beside a whole reply shows that residues are false.
   */
  readonly exposesFalseResidue?: boolean;
}

export interface Reply {
  readonly passed: boolean;
  readonly data: Uint8Array;
  /** All the data went across, and the reader says that it dealt with all of it. */
  readonly whole: boolean;
}

/** USB Mass Storage Bulk-Only Transport: command, data, status. One command at a time. */
export class BulkOnly {
  private tag = 0;
  /** Some readers have a signature of their own, but each keeps to the one that it began with. */
  private signature: number | undefined;
  private trustsResidue = true;

  constructor(
    private readonly pipes: Pipes,
    readonly dialect: Dialect,
    private readonly timeLimitMs: number,
  ) {}

  /** A reader with one slot may answer this badly, or not at all. */
  async countSlots(): Promise<number> {
    const [highest = 0] = await this.pipes
      .ask(GET_MAX_LUN, 1, this.timeLimitMs)
      .catch(() => NO_BYTES);
    return highest > HIGHEST_LUN ? 1 : highest + 1;
  }

  /** After a `TransportError` the reader has been reset, and the command can be tried again. */
  async execute(lun: number, command: Command, ms: number): Promise<Reply> {
    try {
      return await this.exchange(lun, command, ms);
    } catch (error) {
      if (!isTransportError(error, "unplugged")) await this.reset();
      throw error;
    }
  }

  private async exchange(lun: number, command: Command, ms: number): Promise<Reply> {
    const length = command.send?.length ?? command.receive ?? 0;
    const taken = await this.pipes.send(this.wrap(lun, command, length), ms);
    if (taken !== COMMAND_WRAPPER_BYTES) throw garbled("took only part of a command");

    let data = NO_BYTES;
    let sent = 0;
    try {
      if (command.send) sent = await this.pipes.send(command.send, ms);
      else if (length > 0) data = await this.pipes.receive(length, ms);
    } catch (error) {
      // A stall is a reader's ordinary way to end the data early. The status still follows.
      if (!isTransportError(error, "stall")) throw error;
      await this.pipes.clearHalt(command.send ? "out" : "in");
    }

    const skippedData = this.isStatus(data);
    const { passed, residue } = this.unwrap(skippedData ? data : await this.receiveStatus(ms));
    if (skippedData) data = NO_BYTES;
    const allMoved = sent + data.length === length;
    if (passed && allMoved && residue > 0 && command.exposesFalseResidue) {
      this.trustsResidue = false;
    }
    return { passed, data, whole: allMoved && (residue === 0 || !this.trustsResidue) };
  }

  private wrap(lun: number, { block, receive }: Command, dataLength: number): Uint8Array {
    this.tag = (this.tag + 1) >>> 0;
    const fields = {
      signature: COMMAND_SIGNATURE,
      tag: this.tag,
      dataLength,
      flags: receive ? DATA_IN_FLAG : 0,
      lun,
      blockLength: Math.max(block.length, this.dialect.leastBlockBytes),
      block,
    };
    return encode(COMMAND_WRAPPER, fields, new Uint8Array(COMMAND_WRAPPER_BYTES));
  }

  private isStatus(bytes: Uint8Array): boolean {
    const signature = this.signature ?? STATUS_SIGNATURE;
    return (
      bytes.length === STATUS_WRAPPER_BYTES && STATUS_WRAPPER.signature.get(bytes) === signature
    );
  }

  /** An empty packet may come first, and then one stall. */
  private async receiveStatus(ms: number): Promise<Uint8Array> {
    const receive = (): Promise<Uint8Array> => this.pipes.receive(STATUS_WRAPPER_BYTES, ms);
    try {
      const bytes = await receive();
      return bytes.length > 0 ? bytes : await receive();
    } catch (error) {
      if (!isTransportError(error, "stall")) throw error;
      await this.pipes.clearHalt("in");
      return receive();
    }
  }

  private unwrap(bytes: Uint8Array): { passed: boolean; residue: number } {
    if (bytes.length !== STATUS_WRAPPER_BYTES) throw garbled("sent no status");
    const { signature, tag, residue, status } = decode(STATUS_WRAPPER, bytes);
    if (tag !== this.tag) throw garbled("answered a different command");
    this.signature ??= signature;
    if (signature !== this.signature) throw garbled("sent a damaged status");
    if (status !== PASSED && status !== FAILED) throw garbled("lost its place in a command");
    return { passed: status === PASSED, residue };
  }

  /**
   * A port reset comes first, as in Linux and Windows, so it is the one that readers are tested
   * with. Of the class reset, each step is tried even if the one before failed: many readers manage
   * only some of them.
   */
  private async reset(): Promise<void> {
    const unlessUnplugged = (error: unknown): void => {
      if (isTransportError(error, "unplugged")) throw error;
    };
    if (await this.pipes.resetPort().catch(unlessUnplugged)) return;
    await this.pipes.tell(RESET, this.timeLimitMs).catch(unlessUnplugged);
    await pause(this.timeLimitMs * RESET_REST_SHARE);
    await this.pipes.clearHalt("in").catch(unlessUnplugged);
    await this.pipes.clearHalt("out").catch(unlessUnplugged);
  }
}

function isTransportError(error: unknown, kind: TransportError["kind"]): boolean {
  return error instanceof TransportError && error.kind === kind;
}

function garbled(what: string): TransportError {
  return new TransportError("garbled", `the reader ${what}`);
}
