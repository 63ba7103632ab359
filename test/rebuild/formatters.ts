import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { MOUNT_TOOLS, whileMounted } from "../support/cards/exfat-mount.js";
import { adoptCard } from "../support/cards/index.js";
import { TOOL_ENVIRONMENT } from "../support/cards/judges.js";
import { openImage } from "../support/proof/images.js";
import { scratchFolder } from "../support/run-cli.js";
import { photoFiles } from "./dead-cards.js";

export const FORMATTER_TOOLS = [
  ...["sfdisk", "mkfs.fat", "mformat", "mcopy", "mkfs.exfat", "fsck.fat", "fsck.exfat"],
  ...MOUNT_TOOLS,
];

export interface FormattedSpec {
  readonly megabytes: number;
  /** The partition's first sector and type. */
  readonly start: number;
  readonly type: string;
  /** A command, less its target. */
  readonly format: string;
}

function run(command: string, ...rest: string[]) {
  const [tool, ...args] = command.split(" ");
  execFileSync(tool, [...args, ...rest], { env: TOOL_ENVIRONMENT, stdio: "pipe" });
}

function writePhotos(folder: string) {
  for (const { path, content } of photoFiles(5, 1, 70_000)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A sparse card that other tools partitioned, formatted and filled. */
export function formattedCard({ megabytes, start, type, format }: FormattedSpec) {
  const folder = scratchFolder();
  const [path, volume] = ["card.img", "volume.img"].map((name) => join(folder, name));
  const bytes = megabytes * 2 ** 20;
  const source = openImage(volume, bytes - start * 512);
  if (format.startsWith("mformat")) run(format, "-T", `${source.length / 512}`, "-i", volume, "::");
  else run(format, volume);
  if (format.startsWith("mkfs.exfat")) {
    whileMounted(volume, "rw", writePhotos);
  } else {
    writePhotos(folder);
    run("mcopy -s -i", volume, join(folder, "DCIM"), "::");
  }

  const medium = openImage(path, bytes);
  execFileSync("sfdisk", ["-q", path], { input: `start=${start}, type=${type}` });
  const filled = adoptCard(source);
  const lastUsed = Math.max(...filled.entries.flatMap(({ clusters }) => clusters));
  medium.write(start * 512, source.read(0, filled.clusterOffset(lastUsed + 1)));
  return { path, card: adoptCard(medium) };
}
