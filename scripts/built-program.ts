/** The command that runs the built program. CARDMEND_CLI names a build other than `dist`. */
export function cardmend(...args: string[]): string[] {
  return [process.execPath, process.env.CARDMEND_CLI ?? "dist/cli.js", ...args];
}
