export interface Outcome {
  readonly ok: boolean;
  readonly output: string;
  readonly complaint: string;
}

/** A program that holds something for us until its input ends, as it does when we are killed. */
export interface Helper {
  /** The first line that it printed, or empty if it ended without one. */
  readonly greeting: string;
  isRunning(): boolean;
  stop(): Promise<void>;
}

/** Long enough for an unmount to write a slow card's cache out. */
const TIME_LIMIT_MS = 180_000;

/** Runs a program with no shell in between. */
export async function runProgram(
  program: string,
  args: readonly string[],
  input = "",
): Promise<Outcome> {
  const { execFile } = await import("node:child_process");
  return new Promise((settle) => {
    const options = { timeout: TIME_LIMIT_MS, windowsHide: true };
    const child = execFile(program, args, options, (error, output, complaint) => {
      settle({ ok: error === null, output, complaint: complaint.trim() || (error?.message ?? "") });
    });
    // A program that reads no input may be gone before it is written.
    child.stdin?.on("error", () => undefined).end(input);
  });
}

export async function startHelper(program: string, args: readonly string[]): Promise<Helper> {
  const { spawn } = await import("node:child_process");
  // On Windows, a hidden program with no inherited streams does not hear the console's Ctrl-C.
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "ignore"], windowsHide: true });
  child.stdin.on("error", () => undefined);
  let running = true;
  const ended = new Promise<void>((settle) => {
    const noteEnd = (): void => {
      running = false;
      settle();
    };
    child.once("close", noteEnd).once("error", noteEnd);
  });
  let printed = "";
  const greeted = new Promise<void>((settle) => {
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      printed += text;
      if (printed.includes("\n")) settle();
    });
  });
  await Promise.race([greeted, ended]);
  return {
    greeting: printed.split("\n")[0].trim(),
    isRunning: () => running,
    stop: () => {
      child.stdin.end();
      return ended;
    },
  };
}
