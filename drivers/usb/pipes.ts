import { reasonOf } from "../target-errors.js";
import { ifReadable } from "./if-readable.js";
import type { StorageInterface } from "./storage-interface.js";

/** The exchange with the reader broke down, as opposed to the reader refusing a command. */
export class TransportError extends Error {
  constructor(
    readonly kind: "stall" | "timeout" | "unplugged" | "garbled",
    message: string,
  ) {
    super(message);
  }
}

/** The `usb` package takes a time limit as a last argument, and gives up after 1 s without it. */
interface TimedTransfers {
  transferIn(endpoint: number, length: number, ms: number): Promise<USBInTransferResult>;
  transferOut(endpoint: number, data: Uint8Array, ms: number): Promise<USBOutTransferResult>;
  controlTransferIn(
    setup: USBControlTransferParameters,
    length: number,
    ms: number,
  ): Promise<USBInTransferResult>;
  controlTransferOut(
    setup: USBControlTransferParameters,
    data: Uint8Array,
    ms: number,
  ): Promise<USBOutTransferResult>;
}

/** Our own timer, for browsers, is this much later than the one in the `usb` package. */
const GRACE_FACTOR = 1.5;

/**
 * The endpoints of a storage interface. Browsers report a stall as a status and never time out,
 * while the `usb` package throws for both: here, every failure is a `TransportError`.
 */
export class Pipes {
  private readonly timed: TimedTransfers;
  private hasAbandonedTransfer = false;

  constructor(
    private readonly device: USBDevice,
    private readonly storage: StorageInterface,
  ) {
    this.timed = device as unknown as TimedTransfers;
  }

  async claim(): Promise<void> {
    const { device, storage } = this;
    if (!device.opened) await device.open();
    // A browser says null for a device that is not set up. Where the getter fails, Linux has done it.
    if (ifReadable(() => device.configuration) === null)
      await device.selectConfiguration(storage.configurationValue);
    await device.claimInterface(storage.interfaceNumber);
    if (storage.alternateSetting !== undefined) {
      await device.selectAlternateInterface(storage.interfaceNumber, storage.alternateSetting);
    }
  }

  release(): Promise<void> {
    return this.device.releaseInterface(this.storage.interfaceNumber);
  }

  async receive(length: number, ms: number): Promise<Uint8Array> {
    const { endpoints } = this.storage;
    return bytesOf(await this.finish(() => this.timed.transferIn(endpoints.in, length, ms), ms));
  }

  /** Returns how many bytes the reader took. */
  async send(data: Uint8Array, ms: number): Promise<number> {
    const { endpoints } = this.storage;
    const result = await this.finish(() => this.timed.transferOut(endpoints.out, data, ms), ms);
    return result.bytesWritten;
  }

  async ask(request: number, length: number, ms: number): Promise<Uint8Array> {
    const setup = this.classRequest(request);
    return bytesOf(await this.finish(() => this.timed.controlTransferIn(setup, length, ms), ms));
  }

  async tell(request: number, ms: number): Promise<void> {
    const setup = this.classRequest(request);
    await this.finish(() => this.timed.controlTransferOut(setup, new Uint8Array(0), ms), ms);
  }

  async clearHalt(direction: USBDirection): Promise<void> {
    await this.device.clearHalt(direction, this.storage.endpoints[direction]).catch(rethrow);
  }

  /** Resolves to whether the reader was reset. Either way, no transfer is left pending. */
  async resetPort(): Promise<boolean> {
    // A reset hands a claimed interface back to the kernel's driver, which would mount the card.
    // And in the `usb` package, closing does not release it.
    await this.release().catch(() => undefined);
    if (this.hasAbandonedTransfer) {
      // It would swallow the next reply. In a browser, closing cancels it.
      this.hasAbandonedTransfer = false;
      await this.device.close().catch(rethrow);
      await this.device.open().catch(rethrow);
    }
    const wasReset = await this.device.reset().then(
      () => true,
      () => false,
    );
    await this.claim().catch(() => {
      throw new TransportError("unplugged", "the reader did not come back from a reset");
    });
    return wasReset;
  }

  private classRequest(request: number): USBControlTransferParameters {
    const index = this.storage.interfaceNumber;
    return { requestType: "class", recipient: "interface", request, value: 0, index };
  }

  private async finish<Result extends { status?: USBTransferStatus }>(
    start: () => Promise<Result>,
    ms: number,
  ): Promise<Result> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const overdue = new Promise<never>((_, fail) => {
      timer = setTimeout(() => {
        this.hasAbandonedTransfer = true;
        fail(new Error("timed out"));
      }, ms * GRACE_FACTOR);
    });
    try {
      const result = await Promise.race([start(), overdue]);
      if (result.status !== "ok") throw new Error(result.status);
      return result;
    } catch (error) {
      return rethrow(error);
    } finally {
      clearTimeout(timer);
    }
  }
}

function bytesOf({ data }: USBInTransferResult): Uint8Array {
  return data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(0);
}

/** Only its wording tells one failure of the `usb` package from another. */
function rethrow(error: unknown): never {
  const reason = reasonOf(error);
  if (/disconnected|no such device|no_device/i.test(reason)) {
    throw new TransportError("unplugged", "the reader was unplugged");
  }
  if (/stall/i.test(reason)) throw new TransportError("stall", "the reader refused a transfer");
  if (/cancelled|timed.?out/i.test(reason)) {
    throw new TransportError("timeout", "the reader did not answer in time");
  }
  throw new TransportError("garbled", `the USB transfer failed (${reason})`);
}
