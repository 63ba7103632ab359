import { locateTarget, openTarget } from "../../drivers/open-target.js";
import type { Target } from "../../drivers/target.js";
import { type Audit, type AuditOptions, auditDevice } from "../audit/audit.js";
import type { BlockDevice } from "../device/block-device.js";
import { CountingDevice, type IoCounts, noIo } from "../device/counting-device.js";

/** A target for the length of one job: it counts the traffic, and knows what is still open. */
export class Card {
  readonly io: IoCounts = noIo();
  /** Where it was mounted when last looked at. */
  mountpoints: readonly string[] = [];

  private readonly devices: BlockDevice[] = [];
  private mayUnmount = false;

  /** `given` is the target as the user wrote it. */
  private constructor(
    readonly given: string,
    readonly target: Target,
  ) {}

  static async locate(given: string, options: LocateOptions | Locate = {}): Promise<Card> {
    const { locate = locateTarget } = typeof options === "function" ? { locate: options } : options;
    return new Card(given, await locate(given));
  }

  get name(): string {
    return this.target.name;
  }

  async isMounted(): Promise<boolean> {
    this.mountpoints = await this.target.mountpoints();
    return this.mountpoints.length > 0;
  }

  /** Do this before the audit that a repair rests on: unmounting changes the dirty flag. */
  async unmount(): Promise<void> {
    await this.target.unmount();
    // Windows lets go of a volume only as it is opened for writing.
    this.mayUnmount = true;
    this.mountpoints = [];
  }

  async open(write: boolean): Promise<BlockDevice> {
    const { device, mountpoints } = await openTarget(this.target, {
      write,
      unmount: this.mayUnmount,
    });
    if (!this.mayUnmount) this.mountpoints = mountpoints;
    this.devices.push(device);
    return new CountingDevice(device, this.io);
  }

  /** Opens it read-only, and leaves it open. */
  async audit(options: AuditOptions): Promise<Audit> {
    const device = await this.open(false);
    return auditDevice(device, { ...options, mounted: this.mountpoints.length > 0 });
  }

  /** Closing a device a second time does nothing. */
  async close(): Promise<void> {
    for (const device of this.devices.splice(0)) await device.close();
  }
}

export type Locate = (given: string) => Promise<Target>;

export interface LocateOptions {
  /** The ddrescue mapfile of an image, if it is not the one beside the image. */
  readonly map?: string;
  /** Stops the unpacking of an image, and any read-only job before its next read. */
  readonly signal?: AbortSignal;
  /** Is told how far the unpacking of a .gz or .zip image has got, from 0 to 1. */
  readonly onUnpack?: (fraction: number) => void;
  readonly locate?: Locate;
}
