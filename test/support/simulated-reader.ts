// A `USBDevice` that speaks Bulk-Only Transport, with the quirks of real readers to order.
// It shares no code with the driver, and runs in a browser.
import { Misuse, OP, SENSE, SimulatedSlot, type SlotQuirks } from "./simulated-reader-slot.js";

/** Ways to spoil one command. */
export type Mishap =
  | "stall-command"
  | "status-for-data"
  | "short-data"
  | "true-residue"
  | "babble"
  | "empty-packet"
  | "stall-status"
  | "wrong-tag"
  | "wrong-signature"
  | "phase-error"
  | "recovered-error"
  | "hang"
  | "unplug";

export interface ReaderQuirks {
  /** A browser reports a stall as a status and waits for ever. The usb package throws for both. */
  host?: "browser" | "node";
  vendorId?: number;
  serialNumber?: string;
  maxLun?: "stall" | "hang" | "nothing" | number;
  /** Offers UAS as well, and starts in it. */
  uas?: boolean;
  signature?: number;
  falseResidue?: boolean;
  /** After a failed read, sends a buffer of junk where others stall. */
  padsFailedReads?: boolean;
  /** 6 is SCSI. 2 to 5 take only 12-byte commands, and 1 to 5 only the long MODE SENSE. */
  subclass?: number;
  /** The host cannot reset its port. It then needs this long to get over a class reset. */
  classResetMs?: number;
}

const endpoint = (direction, endpointNumber) => ({ type: "bulk", direction, endpointNumber });
const setting = (alternateSetting, interfaceProtocol, endpoints) => ({
  alternateSetting,
  interfaceClass: 8,
  interfaceSubclass: 6,
  interfaceProtocol,
  endpoints,
});
const IN = 1;
const OUT = 2;
const INTERFACE = 1;

/** These leave the reader confused until it is reset and both halts are cleared. */
const NEED_RESET = [
  "stall-command",
  "babble",
  "wrong-tag",
  "wrong-signature",
  "phase-error",
  "hang",
];

export class SimulatedReader {
  readonly vendorId: number;
  readonly productId = 0x0749;
  readonly serialNumber: string | undefined;
  readonly manufacturerName = "Simulated";
  readonly productName = "Reader";
  readonly configuration;
  readonly slots: SimulatedSlot[];
  /** The opcode of every command so far. */
  readonly commands: number[] = [];
  /** What the driver did that a real reader would not forgive. Must stay empty. */
  readonly misuses: string[] = [];
  resets = 0;
  opened = false;
  claimed = false;
  plugged = true;

  private inBulkOnly: boolean;
  private confused = false;
  private restsUntil = 0;
  private waitingForEver = false;
  private halted = new Set<string>();
  private replies: (Uint8Array | "stall" | "babble")[] = [];
  private awaitingData;
  private mishaps: { opcode: number; mishap: Mishap; times: number }[] = [];

  constructor(
    slots: SlotQuirks[],
    private readonly quirks: ReaderQuirks = {},
  ) {
    this.slots = slots.map((slot) => new SimulatedSlot(slot));
    this.vendorId = quirks.vendorId ?? 0x05e3;
    this.serialNumber = quirks.serialNumber;
    this.inBulkOnly = !quirks.uas;
    const bulkOnly = {
      ...setting(quirks.uas ? 1 : 0, 0x50, [endpoint("out", OUT), endpoint("in", IN)]),
      interfaceSubclass: quirks.subclass ?? 6,
    };
    const uas = setting(0, 0x62, [endpoint("in", 3), endpoint("out", 4)]);
    const keyboard = { ...setting(0, 1, []), interfaceClass: 3 };
    const interfaces = [
      { interfaceNumber: 0, alternates: [keyboard] },
      { interfaceNumber: INTERFACE, alternates: quirks.uas ? [uas, bulkOnly] : [bulkOnly] },
    ];
    this.configuration = { configurationValue: 1, interfaces };
  }

  /** Spoils the next `times` commands that have this opcode. */
  spoil(opcode: number, mishap: Mishap, times = 1) {
    this.mishaps.push({ opcode, mishap, times });
  }

  async open() {
    this.requirePlugged();
    this.opened = true;
  }

  async close() {
    this.opened = false;
    if (this.quirks.host === "browser") this.claimed = this.waitingForEver = false;
  }

  async reset() {
    this.requirePlugged();
    this.check(!this.claimed, "reset a claimed interface, which hands it to the kernel");
    if (this.quirks.classResetMs !== undefined) throw new Error("reset error: not supported");
    this.restart([]);
    this.inBulkOnly = !this.quirks.uas;
  }

  async claimInterface(number: number) {
    this.check(this.opened && number === INTERFACE, "claimed the wrong interface");
    this.check(!this.claimed, "claimed the interface twice");
    this.claimed = true;
  }

  async releaseInterface() {
    this.requirePlugged();
    this.claimed = false;
  }

  async selectAlternateInterface(_number: number, alternate: number) {
    this.inBulkOnly = alternate === 1;
  }

  async clearHalt(direction: string, number: number) {
    this.requireUsable(number === (direction === "in" ? IN : OUT));
    this.halted.delete(direction);
  }

  async controlTransferIn(setup, _length: number, ms?: number) {
    this.requireUsable(setup.request === 0xfe && setup.index === INTERFACE);
    const { maxLun = this.slots.length - 1 } = this.quirks;
    if (maxLun === "stall") return this.stall();
    if (maxLun === "hang") return this.hang(ms);
    return { status: "ok", data: viewOf(Uint8Array.from(maxLun === "nothing" ? [] : [maxLun])) };
  }

  async controlTransferOut(setup, data?: Uint8Array) {
    this.requireUsable(setup.request === 0xff && setup.index === INTERFACE && data !== undefined);
    this.check(this.quirks.classResetMs !== undefined, "tried a class reset before a port reset");
    this.restart(["in", "out"]);
    this.restsUntil = Date.now() + this.quirks.classResetMs;
    return { status: "ok", bytesWritten: 0 };
  }

  private restart(halted: string[]) {
    this.resets++;
    this.confused = false;
    this.replies = [];
    this.awaitingData = undefined;
    this.halted = new Set(halted);
    for (const slot of this.slots) slot.attend(SENSE.reset);
  }

  async transferIn(number: number, length: number, ms?: number) {
    this.requireUsable(number === IN);
    this.check(!this.waitingForEver, "left a transfer pending, which swallows this reply");
    if (this.halted.has("in")) return this.stall();
    const reply = this.replies.shift();
    if (reply === undefined) {
      this.waitingForEver = this.quirks.host === "browser";
      return this.hang(ms);
    }
    if (reply === "babble") return { status: "babble" };
    if (reply !== "stall") return { status: "ok", data: viewOf(reply.subarray(0, length)) };
    this.halted.add("in");
    return this.stall();
  }

  async transferOut(number: number, bytes: Uint8Array) {
    this.requireUsable(number === OUT);
    if (this.halted.has("out")) return this.stall();
    const command = this.awaitingData ?? this.parse(bytes);
    if (command.mishap === "unplug") this.plugged = false;
    this.requirePlugged();
    if (command.mishap === "stall-command") return this.stall();

    const needsData = command.length > 0 && !command.isIn && !this.awaitingData;
    const sent = this.awaitingData ? bytes : new Uint8Array(0);
    this.awaitingData = needsData ? command : undefined;
    const passed = needsData || command.mishap === "hang" || (await this.answer(command, sent));
    if (passed || sent.length === 0) return { status: "ok", bytesWritten: bytes.length };
    this.halted.add("out");
    return this.stall();
  }

  private parse(bytes: Uint8Array) {
    const view = viewOf(bytes);
    this.check(!this.confused, "sent a command to a reader that needed a reset");
    this.check(this.replies.length === 0, "sent a command in the middle of another");
    this.check(bytes.length === 31 && view.getUint32(0) === 0x55534243, "sent a bad wrapper");
    this.check(bytes[13] < this.slots.length, "named a slot that is not there");
    const block = bytes.slice(15, 15 + bytes[14]);
    const { subclass = 6 } = this.quirks;
    this.check(subclass === 6 || block[0] !== OP.modeSense, "sent the short MODE SENSE");
    this.check([1, 6].includes(subclass) || block.length === 12, "did not pad a command");
    this.commands.push(block[0]);
    const planned = this.mishaps.find(({ opcode, times }) => opcode === block[0] && times > 0);
    if (planned) planned.times--;
    this.confused = NEED_RESET.includes(planned?.mishap);
    return {
      tag: view.getUint32(4, true),
      length: view.getUint32(8, true),
      isIn: bytes[12] === 0x80,
      slot: this.slots[bytes[13]],
      block,
      mishap: planned?.mishap,
    };
  }

  private async answer({ tag, length, isIn, slot, block, mishap }, sent: Uint8Array) {
    const result = await slot.execute(block, sent).catch((error) => {
      this.check(!(error instanceof Misuse), error.message);
      throw error;
    });
    let data = result;
    if (mishap === "short-data") data = data?.subarray(0, length / 2);
    if (mishap === "true-residue") data = data?.fill(0xee, length / 2);
    if (mishap === "status-for-data") data = undefined;
    if (isIn && mishap !== "status-for-data") {
      const junk = this.quirks.padsFailedReads ? new Uint8Array(length).fill(0xee) : "stall";
      this.replies.push(mishap === "babble" ? "babble" : (data ?? junk));
    }
    if (mishap === "empty-packet") this.replies.push(new Uint8Array(0));
    if (mishap === "stall-status") this.replies.push("stall");
    if (mishap === "recovered-error") slot.fail(SENSE.recovered);

    let residue = isIn ? length - (data?.length ?? 0) : 0;
    if (mishap === "true-residue") residue = length / 2;
    if (this.quirks.falseResidue) residue = length;
    const failed = result === undefined || mishap === "recovered-error";
    const status = new DataView(new ArrayBuffer(13));
    const signature = this.quirks.signature ?? 0x53425355;
    status.setUint32(0, mishap === "wrong-signature" ? 0xdeadbeef : signature, true);
    status.setUint32(4, mishap === "wrong-tag" ? tag + 7 : tag, true);
    status.setUint32(8, residue, true);
    status.setUint8(12, mishap === "phase-error" ? 2 : Number(failed));
    this.replies.push(new Uint8Array(status.buffer));
    return result !== undefined;
  }

  private stall() {
    if (this.quirks.host === "browser") return { status: "stall" };
    throw new Error("transfer error: Stall");
  }

  private hang(ms = 1000) {
    return new Promise((_, fail) => {
      if (this.quirks.host === "browser") return;
      setTimeout(() => fail(new Error("transfer error: Cancelled")), ms);
    });
  }

  private requirePlugged() {
    if (this.plugged) return;
    if (this.quirks.host !== "browser") throw new Error("transfer error: Disconnected");
    throw new DOMException("The device was disconnected.", "NotFoundError");
  }

  private requireUsable(isRightPlace: boolean) {
    this.requirePlugged();
    this.check(this.claimed && this.inBulkOnly, "used an interface that was not set up");
    this.check(Date.now() >= this.restsUntil, "gave the reader no time after a class reset");
    this.check(isRightPlace, "used the wrong endpoint or request");
  }

  private check(condition: boolean, misuse: string) {
    if (condition) return;
    this.misuses.push(misuse);
    throw new Error(misuse);
  }
}

function viewOf(bytes: Uint8Array) {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
