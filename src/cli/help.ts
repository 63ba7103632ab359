import { type Line, table, toned, wrap } from "../report/lines.js";
import {
  COMMANDS,
  type Command,
  type CommandName,
  DEFAULT_COMMAND,
  isCommandName,
} from "./command-table.js";
import type { OptionName } from "./options.js";
import { spellOption } from "./parse-arguments.js";

const WIDTH = 79;
const INDENT = "  ";

const TARGET_HELP =
  "TARGET is an image file, a drive or partition (/dev/sdb, /dev/disk4, \\\\.\\PhysicalDrive2), " +
  "a card's mount point or drive letter, or usb:VID:PID[:SERIAL][/LUN]. " +
  "A real card needs sudo, or an administrator's terminal on Windows.";

const EXIT_HELP = "0 clean, 1 repaired, 4 faults left, 8 could not run, 16 usage, 32 cancelled";

const EXAMPLES = [
  ["cardmend demo", "see how it works, with no card"],
  ["sudo cardmend", "repair a card, step by step"],
  ["sudo cardmend audit /dev/sdb", "only look"],
  ["cardmend repair card.img --dry-run", "see each sector that would change"],
];

export function helpFor(name: CommandName): Line[] {
  return name === DEFAULT_COMMAND ? overview() : commandHelp(name);
}

function overview(): Line[] {
  const commands = Object.keys(COMMANDS)
    .filter(isCommandName)
    .map((name) => [[name, ...COMMANDS[name].operands].join(" "), COMMANDS[name].summary]);
  return [
    "Repairs FAT and exFAT camera cards and USB drives, keeping every photo.",
    ...section("Usage"),
    ...table(
      [
        ["cardmend [TARGET]", COMMANDS[DEFAULT_COMMAND].summary],
        ["cardmend COMMAND …", "run one of the commands below"],
        ["cardmend --version", "print the version"],
      ],
      INDENT,
    ),
    ...section("Commands"),
    ...table(commands, INDENT),
    ...section("Examples"),
    ...table(EXAMPLES, INDENT),
    ...section("Exit codes, added up"),
    INDENT + EXIT_HELP,
    ...paragraph(TARGET_HELP),
    ...paragraph("`cardmend COMMAND --help` lists a command's options."),
  ];
}

function commandHelp(name: CommandName): Line[] {
  const command: Command = COMMANDS[name];
  const required = (command.required ?? []).map((option) => spellOption(option, command));
  const usage = ["cardmend", name, ...command.operands, ...required, "[OPTIONS]"];
  const options = Object.entries(command.options).map(([option, help]) => ({
    spelling: spellOption(option as OptionName, command),
    help,
  }));
  const column = Math.max(...options.map(({ spelling }) => spelling.length));
  return [
    [toned("strong", "Usage:"), ` ${usage.join(" ")}`],
    ...paragraph(command.about),
    ...section("Options"),
    ...options.flatMap(({ spelling, help }) =>
      wrap(help, WIDTH, INDENT + spelling.padEnd(column) + INDENT),
    ),
    ...section("Examples"),
    ...command.examples.map((example) => `${INDENT}cardmend ${example}`),
    ...(command.operands.some((word) => word.includes("TARGET")) ? paragraph(TARGET_HELP) : []),
  ];
}

function section(title: string): Line[] {
  return ["", [toned("strong", `${title}:`)]];
}

function paragraph(text: string): Line[] {
  return ["", ...wrap(text, WIDTH)];
}
