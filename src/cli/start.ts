#!/usr/bin/env node
import { EXIT } from "./exit-code.js";
import { loadMain } from "./load-commands.js";

// This file is compiled anew at every start, so all that can be in a bundle is.

// Node's own code for a crash is 1, which here would mean "repaired".
process.exitCode = EXIT.couldNotRun;
try {
  loadMain().main(process.argv.slice(2));
} catch (error) {
  const cause = (error as NodeJS.ErrnoException).code ?? (error as Error).name;
  console.error(`cardmend: Its own files could not be loaded (${cause}). Install it again.`);
}
