import { concatBytes, hasAscii } from "../../base/bytes.js";
import { JPEG_START } from "../jpeg/recognise.js";
import { type SampleCheck, shallowCopy } from "./coding.js";

/** A Motion JPEG frame starts as a JPEG does. */
export class JpegCheck implements SampleCheck {
  private head: Uint8Array = new Uint8Array(0);

  get confirmed(): number {
    return this.finish() ? 1 : 0;
  }

  push(bytes: Uint8Array): boolean {
    this.head = concatBytes([this.head, bytes.subarray(0, JPEG_START.length - this.head.length)]);
    return this.head.length < JPEG_START.length || this.finish();
  }

  finish(): boolean {
    return hasAscii(this.head, 0, JPEG_START);
  }

  fork(): JpegCheck {
    return shallowCopy(this);
  }
}
