import { crc32 } from "../base/crc32.js";
import { formatSerial } from "../base/wording.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import type { CardFile, Contents } from "../fs/common/contents.js";
import type { JournalVolume } from "../journal/journal-format.js";
import { volumeKey } from "../journal/match-journal.js";

type Traits = NonNullable<JournalVolume["traits"]>;

/** What some cameras, and earlier rebuilds, give every card. */
const NO_SERIAL = formatSerial(0);
const TRAITS_OF_EACH_KIND = 6;
const MOST_FOLDERS_LISTED = 16;

/** A volume as a journal records it. */
export function journalVolumeOf({ summary, contents }: CheckedVolume): JournalVolume {
  const { offset, type, serial, label, clusterBytes, clusters } = summary;
  const traits = contents ? traitsOf(contents) : { folders: [], files: [], paths: [] };
  return { offset, type, serial, label, clusterBytes, clusters, traits };
}

/**
 * Cards of one batch, or from one camera, can share a serial and a label. So the two must also have
 * a file in common. A card that was emptied has none, but keeps its folders, and its camera goes on
 * to new names.
 */
export function isSameCard(a: JournalVolume, b: JournalVolume): boolean {
  if (volumeKey(a) !== volumeKey(b) || a.label !== b.label) return false;
  const hasSerial = a.serial !== NO_SERIAL;
  const [ours, theirs] = [a.traits, b.traits];
  // Older journals have no traits.
  if (!ours || !theirs) return hasSerial;
  const share = (kind: keyof Traits): boolean =>
    ours[kind].some((one) => theirs[kind].includes(one));
  return share("files") || (hasSerial && share("folders") && !share("paths"));
}

/** Checksums of the entries nearest the root, which a card keeps longest. */
function traitsOf(contents: Contents): Traits {
  const folders = [contents.root];
  const files: CardFile[] = [];
  for (let next = 0; next < Math.min(folders.length, MOST_FOLDERS_LISTED); next++) {
    if (files.length >= TRAITS_OF_EACH_KIND) break;
    for (const one of contents.list(folders[next])) {
      if (one.entry) (one.isFolder ? folders : files).push(one);
    }
  }
  const firstFiles = files.slice(0, TRAITS_OF_EACH_KIND);
  return {
    folders: folders.slice(1, 1 + TRAITS_OF_EACH_KIND).map(checksumOfEntry),
    files: firstFiles.map(checksumOfEntry),
    paths: firstFiles.map(({ path }) => checksumOf(path)),
  };
}

function checksumOfEntry({ path, entry, isFolder }: CardFile): number {
  const facts = [path, entry?.created?.local, entry?.firstCluster, isFolder ? 0 : entry?.size];
  return checksumOf(JSON.stringify(facts));
}

function checksumOf(text: string): number {
  return crc32(new TextEncoder().encode(text));
}
