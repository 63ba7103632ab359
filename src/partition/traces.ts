import { hasAscii, KIB, MIB, roundUp } from "../base/bytes.js";
import { type Extent, extentEnd } from "../base/extents.js";
import { u16, u32 } from "../base/layout.js";
import type { Region } from "../device/region.js";
import { HEAD_BYTES, identifyHead } from "./foreign.js";
import { hasBootSignature, MBR_BYTES } from "./mbr.js";

const EXT = { magic: u16(56), group: u16(90), blockShift: u32(24) };
const EXT_MAGIC = 0xef53;
/** Where the second group's copy of the superblock is, for blocks of 1, 2 and 4 KiB. */
const EXT_BACKUPS = [8 * MIB + KIB, 32 * MIB, 128 * MIB];
const LIKELY_STARTS = [0, MIB, 4 * MIB];
/** NTFS keeps its spare boot sector in its last sector, and a partition may end a little early. */
const NTFS_BACKUP_WITHIN = 3 * MIB;
const NTFS_NAME = { offset: 3, text: "NTFS    " };
/** The next partition starts where a volume ends, or at a whole MiB near that. */
const NEXT_PARTITION_WITHIN = 16 * MIB;

/**
 * The name of another file system whose spare superblock is in this region. It may be the live one,
 * with its start gone, and a FAT volume in it just a file or a leftover.
 */
export async function traceOfOtherSystem(region: Region): Promise<string | null> {
  for (const start of LIKELY_STARTS) {
    for (const [shift, backup] of EXT_BACKUPS.entries()) {
      const block = await region.peek(start + backup, MBR_BYTES);
      const isBackup = EXT.blockShift.get(block) === shift && EXT.group.get(block) === 1;
      if (isBackup && EXT.magic.get(block) === EXT_MAGIC) return "an ext2, ext3 or ext4 volume";
    }
  }
  const tailBytes = Math.min(region.bytes, NTFS_BACKUP_WITHIN);
  const tail = await region.peek(region.bytes - tailBytes, tailBytes);
  for (let at = 0; at < tail.length; at += MBR_BYTES) {
    const isNamed = hasAscii(tail, at + NTFS_NAME.offset, NTFS_NAME.text);
    if (isNamed && hasBootSignature(tail, at)) return "an NTFS volume";
  }
  return null;
}

/** Whether another volume, or an extended table, starts where the next partition would. */
export async function isFollowedByVolume(disk: Region, volume: Extent): Promise<boolean> {
  const end = extentEnd(volume);
  if (end + MIB > disk.bytes) return false;
  const starts = [end];
  // The end of a rebuilt volume is only known roughly, so the next may start before it.
  const first = Math.max(volume.offset + volume.bytes / 2, end - NEXT_PARTITION_WITHIN);
  for (let at = roundUp(first, MIB); at <= end + NEXT_PARTITION_WITHIN; at += MIB) starts.push(at);
  for (const start of starts) {
    if (start + HEAD_BYTES > disk.bytes) continue;
    const head = await disk.peek(start, HEAD_BYTES);
    if (hasBootSignature(head) || identifyHead(head)?.isContainer === false) return true;
  }
  return false;
}
