import { execFileSync } from "node:child_process";
import { closeSync, openSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { buildCard, type CardSpec, FileMedium } from "../cards/index.js";
import { runTool } from "../cards/judges.js";
import { scratchFolder } from "../run-cli.js";

/** An image file that is closed when the running test ends. */
export function openImage(path: string, length?: number) {
  const medium = new FileMedium(path, length);
  onTestFinished(() => medium.close());
  return medium;
}

/** Builds a card in a sparse file. */
export function sparseCard(spec: CardSpec) {
  const path = join(scratchFolder(), "card.img");
  return { path, card: buildCard(spec, (length) => openImage(path, length)) };
}

/** Unpacks an .xz image into a sparse file. */
export function unpack(packed: string) {
  const path = join(scratchFolder(), "card.img");
  const file = openSync(path, "w");
  execFileSync("xz", ["-dc", packed], { stdio: ["ignore", file, "inherit"] });
  closeSync(file);
  return path;
}

/** The checkers take only a bare volume. */
export function cutOutVolume(path: string, offset: number) {
  if (offset === 0) return path;
  const volume = `${path}.volume`;
  const options = ["bs=1M", "iflag=skip_bytes", "conv=sparse", "status=none"];
  execFileSync("dd", [`if=${path}`, `of=${volume}`, `skip=${offset}`, ...options]);
  return volume;
}

export function copyImage(path: string) {
  const copy = `${path}.copy`;
  execFileSync("cp", [path, copy]);
  return copy;
}

export function expectSameImage(path: string, other: string) {
  expect(runTool("cmp", [path, other])).toEqual({ status: 0, output: "" });
}

/** Any write moves this, even one of the same bytes, and it costs less than reading the image. */
export function lastWriteTo(path: string) {
  return statSync(path, { bigint: true }).mtimeNs;
}
