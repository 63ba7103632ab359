import { describeFailure } from "../report/failure.js";
import { print, warn } from "./output.js";
import { STDERR } from "./terminal.js";

export function showFailure(error: unknown): void {
  showStack(error);
  warn(describeFailure(error).message);
}

/** Only for whoever asks for it. */
export function showStack(error: unknown): void {
  if (process.env.CARDMEND_DEBUG && error instanceof Error) {
    print(error.stack?.split("\n") ?? [], STDERR);
  }
}
