export const COMMAND_ERRORS = {
  usage: "The command line is wrong. It exits 16.",
  "needs-consent": "A write needs `--yes`, as there is no terminal to ask on. It exits 16.",
  cancelled: "Ctrl-C was pressed, a question was declined, or `signal` was aborted. It exits 32.",
  "no-such-path": "`inspect` was given a path that is not on the card.",
  "no-such-cluster": "`inspect` was given a cluster that is not on the card.",
  unexpected: "A fault in cardmend itself. `CARDMEND_DEBUG=1` shows where.",
} as const;
