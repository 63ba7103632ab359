import { cardmend } from "../built-program.js";
import { printTable } from "../markdown-table.js";
import { exfatCard, FAT32_CARDS } from "./cards.js";
import { milliseconds, NODE_ALONE, peakMebibytes, race, ratio, verdict } from "./measure.js";

const TARGETS = [
  { card: "32 GB", speedUp: 1, mebibytes: 90 },
  { card: "256 GB", speedUp: 5, mebibytes: 100 },
  { card: "2 TB", speedUp: 19, mebibytes: 128 },
  { card: "32 GB, fragmented", speedUp: 4, mebibytes: 128 },
] as const;

export function benchFat32(runs: number): void {
  const rows = TARGETS.map(({ card, speedUp, mebibytes }) => {
    const { path } = FAT32_CARDS[card]();
    const contenders = [
      { command: cardmend("audit", path) },
      { command: ["fsck.fat", "-n", path] },
    ];
    const [ours, theirs] = race(contenders, runs);
    const [ourPeak, theirPeak] = contenders.map(peakMebibytes);
    return [
      card,
      `${milliseconds(ours)}, ${ourPeak} MiB`,
      `${milliseconds(theirs)}, ${theirPeak} MiB`,
      ratio(theirs / ours),
      verdict(`${speedUp}x`, theirs / ours >= speedUp),
      verdict(`${mebibytes} MiB`, ourPeak <= mebibytes),
    ];
  });
  const header = ["card", "cardmend audit", "fsck.fat -n", "speed-up", "speed", "memory"];
  printTable("A full check of FAT32", header, rows);
}

export function benchExfat(runs: number): void {
  const { path } = exfatCard();
  const contenders = [
    { command: cardmend("audit", path) },
    { command: ["fsck.exfat", "-n", path] },
  ];
  const [ours, theirs, start] = race([...contenders, NODE_ALONE], runs);
  const [ourPeak, theirPeak] = contenders.map(peakMebibytes);
  const header = [
    "card",
    "cardmend audit",
    "less Node's start",
    "fsck.exfat -n",
    "speed-up",
    "speed",
  ];
  printTable("A full check of exFAT", header, [
    [
      "512 GB",
      `${milliseconds(ours)}, ${ourPeak} MiB`,
      milliseconds(ours - start),
      `${milliseconds(theirs)}, ${theirPeak} MiB`,
      ratio(theirs / (ours - start)),
      verdict("1x", ours - start <= theirs),
    ],
  ]);
}
