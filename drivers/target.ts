import type { BlockDevice } from "../src/device/block-device.js";

type TargetKind = "image" | "raw" | "usb";

/** How the computer is using a target's volumes. */
export interface Mounts {
  mountpoints(): Promise<string[]>;
  /** Unmounts every volume, or throws. Nothing is forced. */
  unmount(): Promise<void>;
  /** Whether a file put in this folder, which need not exist yet, would land on the card. */
  holds(folder: string): Promise<boolean>;
}

/** What a TARGET argument turned out to mean. Nothing is open yet. */
export interface Target extends Mounts {
  readonly kind: TargetKind;
  /** A real path or a `usb:` name. Unlike a mount point, it still works after an unmount. */
  readonly name: string;
  /** Throws for the system disk and a locked card, so that neither is unmounted in vain. */
  requireWritable(): Promise<void>;
  open(write: boolean): Promise<BlockDevice>;
}
