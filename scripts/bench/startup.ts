import { runTool } from "../../test/support/cards/judges.js";
import { cardmend } from "../built-program.js";
import { printTable } from "../markdown-table.js";
import { tinyCard } from "./cards.js";
import { milliseconds, NODE_ALONE, race, verdict } from "./measure.js";

const HELP_TARGET_MILLISECONDS = 25;
/** These runs are short, so they need more rounds to settle. */
const EXTRA_ROUNDS = 3;

/** By the trace of Node's own module loaders. */
function heavyPackagesOf(command: readonly string[]): string {
  const { output } = runTool("env", ["NODE_DEBUG=module,esm", ...command]);
  const loaded = ["inquirer", "usb", "drivelist"].filter((name) =>
    output.includes(`node_modules/${name}/`),
  );
  return verdict(loaded.join(", ") || "none", loaded.length === 0);
}

export function benchStartup(runs: number): void {
  const help = cardmend("--help");
  const audit = cardmend("audit", tinyCard().path);
  const [node, helpTime, auditTime] = race(
    [NODE_ALONE, { command: help }, { command: audit }],
    EXTRA_ROUNDS * runs,
  );
  const helpVerdict = verdict(
    `${HELP_TARGET_MILLISECONDS} ms`,
    helpTime - node <= HELP_TARGET_MILLISECONDS,
  );
  printTable(
    "Start-up",
    ["command", "time", "over Node", "target", "heavy packages loaded"],
    [
      ["node -e 0", milliseconds(node), "", "", ""],
      [
        "cardmend --help",
        milliseconds(helpTime),
        milliseconds(helpTime - node),
        helpVerdict,
        heavyPackagesOf(help),
      ],
      [
        "cardmend audit, empty card",
        milliseconds(auditTime),
        milliseconds(auditTime - node),
        "",
        heavyPackagesOf(audit),
      ],
    ],
  );
}
