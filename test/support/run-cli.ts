import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** Options for Node itself, such as a memory cap. */
  nodeOptions?: string[];
}

export interface CliResult {
  code: number | null;
  stdout: string;
  stderr: string;
  /** Standard output, read as one JSON value to a line. */
  json(): ReturnType<typeof JSON.parse>[];
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "cardmend-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

let stateFolder: string | undefined;

/** The environment of the running test's commands. They share journals, and no other test's. */
export function cliEnvironment() {
  if (!stateFolder) {
    stateFolder = scratchFolder();
    onTestFinished(() => {
      stateFolder = undefined;
    });
  }
  return {
    ...process.env,
    XDG_STATE_HOME: stateFolder,
    LOCALAPPDATA: stateFolder,
    // Reading a certificate bundle would slow every start.
    NODE_EXTRA_CA_CERTS: undefined,
  };
}

/** Starts the built program with no terminal. Call it inside a test, not in a `beforeAll`. */
export function startCli(args: string[], { cwd, env, nodeOptions = [] }: RunOptions = {}) {
  const child = spawn(process.execPath, [...nodeOptions, `${process.env.CARDMEND_CLI}`, ...args], {
    cwd,
    env: { ...cliEnvironment(), ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let stdout = "";
  let stderr = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    stdout += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    stderr += text;
  });
  const json = () =>
    stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
  const finished = new Promise<CliResult>((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, stdout, stderr, json }));
  });
  return { child, finished };
}

export function runCli(args: string[], options: RunOptions = {}) {
  return startCli(args, options).finished;
}
