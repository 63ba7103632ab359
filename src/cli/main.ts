#!/usr/bin/env node
import manifest from "../../package.json" with { type: "json" };
import { describeFailure } from "../report/failure.js";
import { emptyReport } from "../report/report.js";
import { type CommandName, DEFAULT_COMMAND } from "./command-table.js";
import { EXIT, exitCodeOfFailure } from "./exit-code.js";
import { helpFor } from "./help.js";
import { listenForInterrupt } from "./interrupt.js";
import type { CommandModule } from "./options.js";
import { outputFailure, print, printJson, warn } from "./output.js";
import { type CommandLine, checkCommandLine, splitCommandLine } from "./parse-arguments.js";
import { showFailure } from "./show-failure.js";
import { STDERR } from "./terminal.js";

/** Each command's code is loaded only when it runs. */
const LOADERS: Record<CommandName, () => Promise<CommandModule>> = {
  guided: () => import("./commands/guided.js"),
  list: () => import("./commands/list.js"),
  audit: () => import("./commands/audit.js"),
  repair: () => import("./commands/repair.js"),
  undo: () => import("./commands/undo.js"),
  history: () => import("./commands/history.js"),
  rescue: () => import("./commands/rescue.js"),
  inspect: () => import("./commands/inspect.js"),
  watch: () => import("./commands/watch.js"),
  demo: () => import("./commands/demo.js"),
};

async function run(line: CommandLine): Promise<number> {
  if (line.wants !== "run") {
    print(line.wants === "help" ? helpFor(line.name) : [manifest.version]);
    return EXIT.clean;
  }
  const options = checkCommandLine(line);
  const signal = listenForInterrupt();
  const command = await LOADERS[line.name]();
  return command.run({ operands: line.operands, options, signal });
}

async function main(args: string[]): Promise<number> {
  const line = splitCommandLine(args);
  try {
    return (await run(line)) | checkOutput();
  } catch (error) {
    showFailure(error);
    const failure = describeFailure(error);
    if (line.given.some(({ name }) => name === "json")) {
      printJson(emptyReport(line.operands[0] ?? "", failure));
    }
    if (failure.code === "usage") {
      const command = line.name === DEFAULT_COMMAND ? "" : ` ${line.name}`;
      print([`See \`cardmend${command} --help\`.`], STDERR);
    }
    return exitCodeOfFailure(failure);
  }
}

/** A reader that has seen enough, such as `head`, is no failure. A full disk is. */
function checkOutput(): number {
  const failure = outputFailure();
  if (!failure || failure.code === "EPIPE") return EXIT.clean;
  warn(`The output could not be written: ${failure.message}.`);
  return EXIT.couldNotRun;
}

// Node's own code for a crash is 1, which here would mean "repaired".
process.on("uncaughtException", (error) => {
  showFailure(error);
  process.exit(EXIT.couldNotRun);
});
process.exitCode = EXIT.couldNotRun;

void main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
