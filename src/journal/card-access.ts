import { CardError } from "../base/card-error.js";
import type { BlockDevice } from "../device/block-device.js";

/** A card that can be opened more than once: to read first, and to write once the user agrees. */
export interface CardAccess {
  /** A real path or a `usb:` name. It only breaks ties between cards of identical content. */
  readonly name: string;
  /** A handle for writing is exclusive, and reads past the computer's cache. */
  open(write: boolean): Promise<BlockDevice>;
}

export function cardChanged(): CardError {
  return new CardError(
    "card-changed",
    "The card was swapped or written to after it was checked, so nothing was written. " +
      "Make sure that nothing else is using it, and run the command again.",
  );
}
