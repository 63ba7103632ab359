import { readFileSync, writeFileSync } from "node:fs";
import {
  type Damage,
  damagedCard,
  damageFor,
  mountCard,
  opensSomeFile,
  readFiles,
} from "../../test/support/cards/index.js";
import { runTool, saveImage } from "../../test/support/cards/judges.js";
import { compare, type Trial } from "./trial.js";

const MKCARD_OPTIONS = "--file-size 16K --fill .3".split(" ");
const MKCARD_FAULTS = [
  "free-count",
  "next-free",
  "fsinfo-wiped",
  "backup-fsinfo-erased",
  "backup-boot-wiped",
  "boot-wiped",
  "dirty-boot",
  "dirty-fat",
  "fat1-zeroed",
  "fat1-erased",
  "fat2-zeroed",
  "lost-chain",
  "zero-size",
  "cross-link",
  "loop",
  "out-of-range",
  "short-chain",
];

function fat32Trial(fault: string): Trial {
  return {
    fault,
    prepare: (path) => {
      const truth = `${path}.json`;
      writeFileSync(
        truth,
        runTool("scripts/mkcard", [path, ...MKCARD_OPTIONS, "--fault", fault]).output,
      );
      return () => {
        const seen: { photos: number; inPlace: number; salvaged: number } = JSON.parse(
          runTool("scripts/survivors", [path, truth]).output,
        );
        const consistent = runTool("fsck.fat", ["-n", path]).status === 0;
        return { photos: seen.photos, kept: seen.inPlace + seen.salvaged, consistent };
      };
    },
  };
}

function exfatTrial(damage: Damage): Trial {
  return {
    fault: damage.name,
    prepare: (path) => {
      const card = damagedCard(damage, "exfat", { clusterBytes: 4096, clusters: 1000 });
      const photos = [...card.files.map((file) => file.bytes), ...card.orphans].filter(
        (bytes) => bytes.length > 0,
      );
      saveImage(path, card.image);
      return () => {
        const image = readFileSync(path);
        const files = readFiles(image);
        const mounted = mountCard(image);
        // fsck.exfat sees neither leaked clusters nor the dirty flag.
        const sound = mounted !== null && !mounted.dirty && mounted.problems().length === 0;
        return {
          photos: photos.length,
          kept: photos.filter((bytes) => opensSomeFile(files, bytes)).length,
          consistent: sound && runTool("fsck.exfat", ["-n", path]).status === 0,
        };
      };
    },
  };
}

const results = [
  compare("FAT32", MKCARD_FAULTS.map(fat32Trial), ["fsck.fat -a"]),
  compare("exFAT", damageFor("exfat").map(exfatTrial), ["fsck.exfat -y", "fsck.exfat -y -s"]),
];
if (results.includes(false)) process.exitCode = 1;
