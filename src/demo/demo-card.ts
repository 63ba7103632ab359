import { MIB } from "../base/bytes.js";
import { BOOT_FAT32, BOOT_STATE } from "../fs/fat/boot-layout.js";
import { SHORT_ENTRY } from "../fs/fat/entry-layout.js";
import { FSINFO } from "../fs/fat/fsinfo-layout.js";
import { demoFiles } from "./demo-files.js";
import { DemoVolume, type Piece } from "./demo-volume.js";

export const DEMO_STORY: string =
  "This is the image of a card whose camera lost power while it was filming. Now the camera " +
  'says "card full", one photo will not open, and the clip is cut short.';

const BROKEN_PHOTO = 16;
/** How much of the clip had been recorded when the camera last updated its entry. */
const CLIP_BYTES_NOTED = MIB;

export function makeDemoCard(): { bytes: number; pieces: Piece[] } {
  const volume = new DemoVolume();
  const folder = volume.addFolder(volume.addFolder(volume.root, "DCIM"), "100PHOTO");
  const files = demoFiles().map(({ name, bytes }) => volume.addFile(folder, name, bytes));

  const { run } = files[BROKEN_PHOTO];
  volume.endChainAt(run.start + Math.floor(run.count / 2));
  const clip = files[files.length - 1];
  SHORT_ENTRY.size.set(clip.entry, CLIP_BYTES_NOTED);
  FSINFO.freeClusters.set(volume.fsinfo, 0);
  BOOT_FAT32.state.set(volume.boot, BOOT_STATE.dirty);
  return { bytes: volume.bytes, pieces: volume.pieces() };
}
