import { appendFileSync, closeSync, fstatSync, fsyncSync, openSync, readSync } from "node:fs";
import type { Report } from "../../app/report.js";
import { safeText } from "../../report/safe-text.js";
import { cannotWrite, type FileKind, requireSafeToWrite } from "../output-file.js";

const LOG: FileKind = { option: "--log", name: /\.(log|jsonl?|ndjson|txt)$/i, start: /^\{/ };

/** A file of one report to a line. Each is on the disk before the card's verdict is shown. */
export class ReportLog {
  constructor(private readonly file: string) {
    requireSafeToWrite(file, LOG, []);
    this.append("");
  }

  add(report: Report): void {
    this.append(`${safeText(JSON.stringify(report))}\n`);
  }

  /** Opens it each time, so that the log can be moved away or rotated while `watch` runs. */
  private append(text: string): void {
    try {
      const descriptor = openSync(this.file, "a+");
      try {
        // A line that a power cut left unfinished must not swallow the next one.
        appendFileSync(descriptor, endsInMidLine(descriptor) ? `\n${text}` : text);
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      throw cannotWrite(this.file, error);
    }
  }
}

function endsInMidLine(descriptor: number): boolean {
  const { size } = fstatSync(descriptor);
  if (size === 0) return false;
  const last = Buffer.alloc(1);
  readSync(descriptor, last, 0, 1, size - 1);
  return last.toString() !== "\n";
}
