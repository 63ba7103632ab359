import { concatBytes, hasAscii } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { PNG_SIGNATURE } from "../magic.js";
import type { Validator, Verdict } from "../media-kind.js";
import { damaged, REASON, wholeUpTo } from "../verdicts.js";
import { CHECKSUM, CHUNK, CHUNK_HEADER_BYTES, chunkType } from "./chunks.js";

/** Every chunk has a checksum, so nothing needs to be unpacked. */
export class PngValidator implements Validator {
  goodBytes = 0;
  private pushed = 0;
  private expecting: "signature" | "header" | "body" | "checksum" | "nothing" = "signature";
  private left: number = PNG_SIGNATURE.length;
  private field: Uint8Array = new Uint8Array(0);
  private checksum = 0;
  private type: string | null = null;
  private hasPicture = false;
  private reason: string | null = null;

  push(bytes: Uint8Array): boolean {
    for (let at = 0; at < bytes.length && !this.reason && this.expecting !== "nothing"; ) {
      const piece = bytes.subarray(at, at + this.left);
      if (this.expecting === "body") this.checksum = crc32(piece, this.checksum);
      else this.field = concatBytes([this.field, piece]);
      at += piece.length;
      this.left -= piece.length;
      if (this.left === 0) this.takeField(this.pushed + at);
    }
    this.pushed += bytes.length;
    return !this.reason;
  }

  fork(): Validator {
    return Object.assign(new PngValidator(), this);
  }

  finish(): Verdict {
    const { reason, goodBytes } = this;
    if (reason) return { ...damaged(reason, goodBytes), depth: "data" };
    if (this.expecting === "nothing") return wholeUpTo(goodBytes, this.pushed);
    return { state: "unfinished", depth: "data", goodBytes, reason: REASON.cutShort };
  }

  private takeField(end: number): void {
    const { field, expecting } = this;
    this.field = new Uint8Array(0);
    if (expecting === "header") {
      this.type = chunkType(field);
      this.hasPicture ||= this.type === "IDAT";
      if (!this.type || (this.type === "IEND" && !this.hasPicture)) this.reason = REASON.garbled;
      this.checksum = crc32(CHUNK.type.get(field));
      [this.expecting, this.left] = ["body", CHUNK.length.get(field)];
    } else if (expecting === "body") [this.expecting, this.left] = ["checksum", CHECKSUM.size];
    else if (expecting === "signature" && !hasAscii(field, 0, PNG_SIGNATURE))
      this.reason = REASON.foreignStart;
    else if (expecting === "checksum" && CHECKSUM.get(field) !== this.checksum)
      this.reason = REASON.garbled;
    else {
      this.goodBytes = end;
      [this.expecting, this.left] = [
        this.type === "IEND" ? "nothing" : "header",
        CHUNK_HEADER_BYTES,
      ];
    }
  }
}
