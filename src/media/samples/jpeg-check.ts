import { createJpegValidator } from "../jpeg/validator.js";
import type { Validator } from "../media-kind.js";
import type { SampleCheck } from "./coding.js";

/** A Motion JPEG frame, or a JPEG within a photo, must decode to its end. */
export class JpegCheck implements SampleCheck {
  constructor(private readonly validator: Validator = createJpegValidator()) {}

  get confirmed(): number {
    return this.validator.picture ? 1 : 0;
  }

  push(bytes: Uint8Array): boolean {
    return this.validator.push(bytes);
  }

  finish(): boolean {
    return this.validator.finish().state === "whole";
  }

  fork(): JpegCheck {
    return new JpegCheck(this.validator.fork());
  }
}
