import { countOf, formatBytes, formatNumber, hexNumber } from "../../base/wording.js";
import type { CardTime } from "../../fs/common/card-time.js";
import type { EntryRecord } from "../../fs/common/contents.js";
import { clustersIn } from "../../fs/common/runs.js";
import type { EntryView, ListedEntry, RunView } from "../../inspect/views.js";
import { describeFindings } from "../findings-text.js";
import type { Line } from "../lines.js";
import {
  alignRight,
  describePosition,
  heading,
  INDENT,
  labelled,
  rangeOf,
  withHeader,
} from "./words.js";

const SHOWN_RUNS = 50;
const MINUTES_IN_HOUR = 60;
const DAY = "2016-04-01".length;
const MINUTE = "2016-04-01 05:44".length;

export function describeEntry(view: EntryView, width: number): Line[] {
  const { path, isFolder, condition, entry, recovery, listing } = view;
  const kind = `${condition === "sound" ? "" : `${condition} `}${isFolder ? "folder" : "file"}`;
  return [
    ...heading(`${path}: ${kind}`, width),
    ...labelled("Size", isFolder ? null : describeSize(view), width),
    ...(entry ? describeRecord(entry, view, width) : []),
    ...labelled("Recovery", recovery && describeRecovery(recovery), width),
    ...describeRuns("Clusters", view.runs, width),
    ...(view.tail.length > 0 ? [""] : []),
    ...describeRuns("Past its end", view.tail, width),
    ...describeFindings(view.findings, width),
    ...(listing ? describeListing(listing, width) : []),
  ];
}

function describeRecovery({ state, reason }: NonNullable<EntryView["recovery"]>): string {
  return reason ? `${state}: ${reason}` : state;
}

function describeSize({ size, entry }: EntryView): string {
  const exact = countOf(size, "byte");
  const rounded = formatBytes(size);
  const words = rounded === exact ? exact : `${exact} (${rounded})`;
  if (entry && entry.size !== size) return `${words}; the entry says ${formatNumber(entry.size)}`;
  if (entry && entry.validSize < size) return `${words}, ${formatNumber(entry.validSize)} written`;
  return words;
}

function describeRecord(entry: EntryRecord, view: EntryView, width: number): Line[] {
  const { name, shortName, attributes, slot, slotCount, firstCluster, contiguous } = entry;
  const slots = `${slotCount === 1 ? "slot" : "slots"} ${rangeOf(slot, slotCount)} of its folder`;
  const rows: [string, string | null][] = [
    ["Name", name],
    ["Short name", shortName],
    ["Attributes", `${view.attributes.join(", ") || "none"} (${hexNumber(attributes, 2)})`],
    ["Created", describeTime(entry.created)],
    ["Modified", describeTime(entry.modified)],
    // FAT, unlike exFAT, has short names, and keeps only the day of the last access.
    ["Accessed", describeTime(entry.accessed).slice(0, shortName === null ? undefined : DAY)],
    ["Entry", view.position ? `${slots}: ${describePosition(view.position)}` : slots],
    [
      "Starts at",
      `cluster ${formatNumber(firstCluster)}${contiguous ? ", with no FAT chain" : ""}`,
    ],
  ];
  return rows.flatMap(([label, text]) => labelled(label, text, width));
}

function describeTime(time: CardTime | null): string {
  if (!time) return "not set";
  const local = time.local.replace("T", " ").replace(/\.000$/, "");
  const minutes = time.utcOffsetMinutes;
  if (minutes === null) return local;
  const digits = [Math.trunc(minutes / MINUTES_IN_HOUR), minutes % MINUTES_IN_HOUR].map((part) =>
    String(Math.abs(part)).padStart(2, "0"),
  );
  return `${local} UTC${minutes < 0 ? "-" : "+"}${digits.join(":")}`;
}

function describeRuns(label: string, runs: readonly RunView[], width: number): Line[] {
  if (runs.length === 0) return [];
  const rows = runs
    .slice(0, SHOWN_RUNS)
    .map(({ start, count, firstSector, sectors }) => [
      rangeOf(start, count),
      rangeOf(firstSector, sectors),
      formatNumber(count),
    ]);
  const hidden = runs.length - rows.length;
  return [
    ...labelled(
      label,
      `${formatNumber(clustersIn(runs))} in ${countOf(runs.length, "run")}`,
      width,
    ),
    "",
    ...withHeader(alignRight([["Clusters", "Sectors", "Count"], ...rows], 2)),
    ...(hidden > 0 ? [`${INDENT}and ${formatNumber(hidden)} more, which --json lists`] : []),
  ];
}

function describeListing(listing: readonly ListedEntry[], width: number): Line[] {
  if (listing.length === 0) return ["", `${INDENT}The folder is empty.`];
  const deleted = listing.filter(({ condition }) => condition === "deleted").length;
  const rows = listing.map(({ name, isFolder, condition, size, entry }) => [
    entry?.modified ? describeTime(entry.modified).slice(0, MINUTE) : "",
    isFolder ? "folder" : formatNumber(size),
    entry ? formatNumber(entry.firstCluster) : "",
    condition === "sound" ? "" : condition,
    isFolder ? `${name}/` : name,
  ]);
  const count = countOf(listing.length, "entry", "entries");
  return [
    ...heading(deleted > 0 ? `${count}, ${formatNumber(deleted)} deleted` : count, width),
    ...withHeader(alignRight([["Modified", "Bytes", "Cluster", "State", "Name"], ...rows], 1, 2)),
  ];
}
