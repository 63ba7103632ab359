import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

const SOURCES = "src";

export async function sourcesEndingIn(ending: string): Promise<string[]> {
  const names = await readdir(SOURCES, { recursive: true });
  return names.filter((name) => name.endsWith(ending)).map((name) => join(SOURCES, name));
}

export async function writeIfChanged(path: string, text: string): Promise<void> {
  const previous = await readFile(path, "utf8").catch(() => "");
  if (text !== previous) await writeFile(path, text);
}
