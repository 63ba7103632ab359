import type { Line } from "../report/lines.js";
import { erase, print } from "./output.js";

const REDRAW_MS = 100;

/** Lines that are drawn again and again below all other output. At rest, no timer runs. */
export class LiveView {
  private shown = 0;
  private pending: NodeJS.Timeout | null = null;

  constructor(private readonly draw: () => Line[]) {}

  refresh(): void {
    this.pending ??= setTimeout(() => {
      this.clear();
      // Lines that have scrolled off the top are out of reach.
      const lines = this.draw().slice(0, process.stdout.rows - 1);
      print(lines);
      this.shown = lines.length;
    }, REDRAW_MS);
  }

  /** Call this before printing anything else. */
  clear(): void {
    if (this.pending) clearTimeout(this.pending);
    this.pending = null;
    erase(this.shown);
    this.shown = 0;
  }
}
