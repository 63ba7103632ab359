#!/usr/bin/env node
import manifest from "../../package.json" with { type: "json" };
import { EXIT } from "./exit-code.js";
import { helpFor } from "./help.js";
import { loadCommands } from "./load-commands.js";
import { print } from "./output.js";
import { splitCommandLine } from "./parse-arguments.js";
import { checkOutput, showFailure } from "./show-failure.js";

async function main(args: string[]): Promise<number> {
  const line = splitCommandLine(args);
  if (line.wants === "run") return loadCommands().runCommand(line);
  print(line.wants === "help" ? helpFor(line.name) : [manifest.version]);
  return checkOutput();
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
