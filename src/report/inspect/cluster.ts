import { formatNumber, hexNumber } from "../../base/wording.js";
import { FAT32_CODEC, masked } from "../../fs/common/entry-codec.js";
import type { VolumeType } from "../../fs/common/volume-summary.js";
import type { ClusterView, OwnerView, TableEntryView } from "../../inspect/views.js";
import type { Line } from "../lines.js";
import { describePosition, heading, labelled } from "./words.js";

const ENTRY_DIGITS: Record<VolumeType, number> = { fat12: 3, fat16: 4, fat32: 8, exfat: 8 };

const STATES: Record<ClusterView["state"], string> = {
  free: "free",
  used: "in use",
  bad: "marked bad",
  reserved: "reserved, with no data: its entry holds the media byte or the flags",
};

const MEANINGS: Record<Exclude<TableEntryView["meaning"], "link">, string> = {
  free: "free",
  end: "end of chain",
  bad: "bad",
  invalid: "not valid",
};

export function describeCluster(cluster: ClusterView, type: VolumeType, width: number): Line[] {
  const { number, state, data, tableEntries, owners } = cluster;
  const place =
    data &&
    `sector ${formatNumber(data.sector)}, at byte ${formatNumber(data.targetOffset)} of the target`;
  const isUnchained = tableEntries.some(({ meaning }) => meaning === "free");
  const entriesUnused =
    type === "exfat" &&
    (state === "free" || isUnchained || owners.some(({ contiguous }) => contiguous));
  const isMeaningful = state !== "reserved" && !entriesUnused;
  const entries = tableEntries.flatMap((entry) => {
    const value = hexNumber(entry.value, ENTRY_DIGITS[type]);
    const meaning = isMeaningful ? ` (${meaningOf(entry, type)})` : "";
    return labelled(`FAT ${entry.copy}`, `${value}${meaning} in ${describePosition(entry)}`, width);
  });
  const unused = "exFAT ignores the entry of a free cluster, and of a file that is in one piece.";
  const differ = new Set(tableEntries.map(({ value }) => value)).size > 1;
  return [
    ...heading(`Cluster ${formatNumber(number)}: ${STATES[state]}`, width),
    ...labelled("Data", place, width),
    ...entries,
    ...labelled(
      "FAT",
      entries.length === 0 ? "Its entry cannot be read in every copy." : null,
      width,
    ),
    ...labelled("", differ ? "The copies differ." : null, width),
    ...labelled("", entriesUnused ? unused : null, width),
    ...owners.flatMap((owner) =>
      labelled(owner.condition === "deleted" ? "Was in" : "Owner", describeOwner(owner), width),
    ),
    ...labelled("Owner", state === "used" && owners.length === 0 ? "no file" : null, width),
  ];
}

function meaningOf({ meaning, value }: TableEntryView, type: VolumeType): string {
  if (meaning !== "link") return MEANINGS[meaning];
  return `next is ${formatNumber(type === "fat32" ? masked(FAT32_CODEC, value) : value)}`;
}

function describeOwner({ path, condition, offsetInFile }: OwnerView): string {
  const remark = condition === "sound" ? "" : ` (${condition})`;
  return `${path}${remark}, from its byte ${formatNumber(offsetInFile)}`;
}
