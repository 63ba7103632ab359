import { once } from "node:events";
import { existsSync, linkSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildCard } from "../support/cards/index.js";
import { makePhoto } from "../support/media/photos.js";
import { runCli, scratchFolder, startCli } from "../support/run-cli.js";
import { cardFile, faultsOf, matchesSchema, reportsOf } from "./card-files.js";

test("a damaged card is explained, exits 4 and is left as it was", async () => {
  const { path, isUnchanged } = cardFile(["free-count", "short-chain"], { name: "my card.img" });
  const { code, stdout, stderr } = await runCli(["audit", path]);
  expect({ code, stderr }).toEqual({ code: 4, stderr: "" });
  expect(stdout).toContain("Fault: Wrong free-space count");
  expect(stdout).toContain("Fix (certain):");
  expect(stdout).toContain(`cardmend repair '${path}'`);
  expect(stdout).not.toContain("\u001b");
  expect(isUnchanged()).toBe(true);
});

test.for(["fat32", "exfat"])(
  "without WebAssembly, a %s card gets the same report",
  async (type) => {
    const { path } = cardFile(["short-chain"], { type });
    const audit = (nodeOptions) => runCli(["audit", path, "--json"], { nodeOptions });
    const [usual, without] = await Promise.all([audit([]), audit([`--require=${withoutWasm()}`])]);
    expect(usual.code).toBe(4);
    expect([without.code, without.stdout]).toEqual([usual.code, usual.stdout]);
  },
);

function withoutWasm() {
  const preload = join(scratchFolder(), "no-wasm.cjs");
  writeFileSync(preload, "delete globalThis.WebAssembly;");
  return preload;
}

test("many targets give one line each, in order, and their exit codes are OR-ed", async () => {
  const healthy = cardFile([], { type: "exfat", table: "mbr" });
  const damaged = cardFile(["dirty-boot"], { type: "fat16" });
  const missing = join(healthy.folder, "missing.img");
  const targets = [missing, ...Array(9).fill(healthy.path), damaged.path];
  const result = await runCli(["audit", ...targets, "--json"]);
  const reports = reportsOf(result);

  expect(result.code).toBe(12);
  expect(reports.map((report) => report.target)).toEqual(targets);
  expect(reports[0]).toMatchObject({ status: "error", error: { code: "not-found" }, volumes: [] });
  expect(reports[1]).toMatchObject({
    status: "clean",
    volumes: [{ partition: 1, type: "exfat", label: "CAMERA" }],
    io: { bytesWritten: 0 },
  });
  expect(reports[1].io.bytesRead).toBeGreaterThan(0);
  expect(reports[10]).toMatchObject({ status: "damaged", volumes: [{ partition: null }] });
  expect(faultsOf(reports[10])).toMatchObject([{ code: "dirty", repaired: false }]);

  expect(matchesSchema({ ...reports[1], status: "error" })).toBe(false);
  expect(matchesSchema({ ...reports[0], status: "clean" })).toBe(false);

  const { stdout } = await runCli(["audit", healthy.path, damaged.path, missing]);
  expect(stdout).toMatch(
    /TARGET +CARD +VERDICT\n.*clean\n.*damaged: 1 fault\n.*error: not-found\n/,
  );
  expect(stdout).toContain("3 targets: 1 clean, 1 damaged, 1 could not be checked.");
});

test("a quick audit says that it read no folder", async () => {
  const { path } = cardFile([]);
  expect((await runCli(["audit", path, "--quick"])).stdout).toContain("no folder was read");
  expect(reportsOf(await runCli(["audit", path, "--quick", "--json"]))[0].quick).toBe(true);
});

test("--code-page decides how a label reads, before and after a repair", async () => {
  const { path } = cardFile(["free-count"], { label: "\x8a\x80\x90" });
  const labelBy = async (...args) =>
    reportsOf(await runCli([...args, path, "--json"]))[0].volumes[0].label;
  expect(await labelBy("audit")).toBe("èÇÉ");
  expect(await labelBy("audit", "--code-page", "866")).toBe("КАР");
  expect(await labelBy("repair", "--yes", "--code-page", "866")).toBe("КАР");
});

test("no label, name or path puts a control character on the terminal", async () => {
  const name = "\u001b]0;title\u0007\u009b2J\u202egpj.\nexit";
  const { path, card, folder } = cardFile(["lost-chain"], {
    name: `${name}.img`,
    label: "\u001b[2J",
    extraFiles: [{ path: `/${name}.jpg`, size: 2000 }],
  });
  expect(card.files.some((file) => file.path.includes("\u001b"))).toBe(true);
  const gone = join(folder, `${name}.gone`);
  for (const args of [
    ["audit", path, gone],
    ["audit", path, gone, "--json"],
    ["repair", path, "--yes"],
    ["history"],
  ]) {
    const { stdout, stderr, json } = await runCli(args);
    expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    expect(stdout).toContain("\\u001b]0;title");
    expect(stdout).not.toMatch(/^exit/m);
    if (args.includes("--json")) expect(json()[0].target).toBe(path);
  }
});

test("a reader that closes the pipe gets no complaint, and the repair finishes", async () => {
  const { path } = cardFile(["free-count"]);
  const { child, finished } = startCli(["repair", path, "--yes"]);
  child.stdout.destroy();
  expect(await finished).toMatchObject({ code: 1, stderr: "" });
  expect((await runCli(["audit", path])).code).toBe(0);
});

test("Ctrl-C exits 32", async () => {
  const { path } = cardFile([]);
  const { child, finished } = startCli(["audit", "--json", ...Array(300).fill(path)]);
  await once(child.stdout, "data");
  child.kill("SIGINT");
  const result = await finished;
  expect(result).toMatchObject({ code: 32, stderr: "cardmend: Cancelled.\n" });
  expect(result.json().at(-1).error.code).toBe("cancelled");
});

test("--html saves a page, but never over a card's image", async () => {
  const { path, folder, isUnchanged } = cardFile(["free-count"]);
  const other = cardFile([]);
  const alias = join(folder, "alias.html");
  linkSync(path, alias);
  for (const file of [alias, other.path]) {
    expect((await runCli(["audit", "--html", file, path])).code).toBe(16);
  }
  const nowhere = join(folder, "no-such-folder", "report.html");
  expect((await runCli(["repair", path, "--yes", "--html", nowhere])).code).toBe(8);
  expect([isUnchanged(), other.isUnchanged(), existsSync(nowhere)]).toEqual([true, true, false]);

  const page = join(folder, "report.html");
  const audit = await runCli(["audit", path, "--json", "--html", page]);
  expect(reportsOf(audit)).toMatchObject([{ status: "damaged" }]);
  expect(readFileSync(page, "utf8")).toContain("Wrong free-space count");
  expect((await runCli(["repair", path, "--yes", "--html", page])).code).toBe(1);
  expect(readFileSync(page, "utf8")).toMatch(/repaired/i);
});

test("--html shows the photo that a fault touches, and no other", async () => {
  const files = [1, 2].map((seed) => ({
    path: `/DCIM/IMG_${seed}.JPG`,
    content: makePhoto({ seed, bytes: 40_000, thumbnail: true }),
  }));
  const card = buildCard({ type: "fat32", files });
  card.link(card.files[1].clusters[30], card.endMark);
  const folder = scratchFolder();
  writeFileSync(join(folder, "card.img"), card.image);
  await runCli(["audit", "card.img", "--html", "page.html"], { cwd: folder });
  const tiles = readFileSync(join(folder, "page.html"), "utf8").match(/<li class="tile.*?<\/li>/gs);
  expect(tiles).toEqual([expect.stringMatching(/data:image\/jpeg.*IMG_2.JPG/s)]);
});
