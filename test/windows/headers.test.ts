import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import {
  BUS,
  CONTROL,
  ERROR,
  FILE,
  SIZE_OF,
  STRUCTURES,
} from "../../drivers/os/windows-headers.js";
import { needTools } from "../support/tools.js";

const COMPILER = "x86_64-w64-mingw32-gcc";

/** The compiler's complaints about these statements. */
function complaintsAbout(claims: string[]) {
  const includes = ["windows", "winioctl", "stddef"].map((name) => `#include <${name}.h>`);
  const assertions = claims.map((claim) => `_Static_assert(${claim}, "${claim}");`);
  const input = [...includes, ...assertions].join("\n");
  const { stderr } = spawnSync(COMPILER, ["-fsyntax-only", "-x", "c", "-"], { input });
  return String(stderr).match(/error: .*/g) ?? [];
}

test("every number, offset and size is that of the Windows headers", (context) => {
  needTools(context, COMPILER);
  // This one is newer than Debian 12's copy of the headers.
  const { ERROR_NO_SUCH_DEVICE: _, ...errors } = ERROR;
  const numbers = Object.entries({ ...FILE, ...CONTROL, ...BUS, ...errors });
  const fields = Object.entries(STRUCTURES).flatMap(([type, layout]) =>
    Object.entries(layout).flatMap(([name, { offset, size }]) => [
      `offsetof(${type}, ${name}) == ${offset}`,
      `sizeof(((${type} *)0)->${name}) == ${size}`,
    ]),
  );
  const claims = [
    ...numbers.map(([name, value]) => `(DWORD)${name} == ${value}u`),
    ...fields,
    ...Object.entries(SIZE_OF).map(([type, size]) => `sizeof(${type}) == ${size}`),
    "StorageDeviceProperty == 0 && PropertyStandardQuery == 0",
  ];
  const wrongOnPurpose = "FSCTL_LOCK_VOLUME == 1";
  expect(complaintsAbout([...claims, wrongOnPurpose])).toEqual([
    expect.stringContaining(wrongOnPurpose),
  ]);
});
