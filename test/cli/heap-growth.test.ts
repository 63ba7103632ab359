import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { HEAP_GROWTH_FLAG } from "../../src/cli/heap-growth.js";

// V8 would complain of an unknown flag in the middle of a job's output.
test("this Node knows the flag that limits the heap's growth", () => {
  const flags = execFileSync(process.execPath, ["--v8-options"], { encoding: "utf8" });
  expect(flags).toContain(`${HEAP_GROWTH_FLAG} `);
});
