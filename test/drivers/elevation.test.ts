import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { needsElevationError } from "../../drivers/os/elevation.js";

function adviceFor(platform, ...argv: string[]) {
  const { message } = needsElevationError("the card", { platform, argv, cwd: () => "C:\\Kim's" });
  return message.split("\n  ");
}

test("sudo is given full paths, unless it would find both Node and cardmend", () => {
  const command = (...program) => adviceFor("linux", ...program, "audit", "/dev/sdb")[1];
  expect(command("/usr/bin/node", "/usr/local/bin/cardmend")).toBe("sudo cardmend audit /dev/sdb");
  expect(command("/home/me/.nvm/bin/node", "/home/me/.nvm/bin/cardmend")).toBe(
    "sudo /home/me/.nvm/bin/node /home/me/.nvm/bin/cardmend audit /dev/sdb",
  );
});

test.skipIf(process.platform === "win32")("a shell reads the command back word for word", () => {
  const words = ["/opt/my node/node", "/a/cli.js", "repair", "/Volumes/it's $(x) `y`; z"];
  const [advice, command] = adviceFor("darwin", ...words);
  expect(advice).toMatch(/sudo.*Full Disk Access/);
  const echoed = execFileSync("sh", ["-c", command.replace("sudo", "printf '%s\\n'")]);
  expect(String(echoed).trimEnd().split("\n")).toEqual(words);
});

test("an administrator's PowerShell is taken to the same folder and the same Node", () => {
  const argv = ["C:\\Program Files\\node.exe", "C:\\cli.js", "repair", "E:", "--yes", "$x\u2019"];
  expect(adviceFor("win32", ...argv)).toEqual([
    expect.stringContaining("Run as administrator"),
    "cd 'C:\\Kim''s'; & 'C:\\Program Files\\node.exe' 'C:\\cli.js' repair 'E:' --yes '$x\u2019\u2019'",
  ]);
});
