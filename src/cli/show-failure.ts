import { describeFailure } from "../report/failure.js";
import { print, warn } from "./output.js";
import { STDERR } from "./terminal.js";

/** Explains an error on standard error. The stack is for whoever asks for it. */
export function showFailure(error: unknown): void {
  warn(describeFailure(error).message);
  if (process.env.CARDMEND_DEBUG && error instanceof Error) {
    print(error.stack?.split("\n") ?? [], STDERR);
  }
}
