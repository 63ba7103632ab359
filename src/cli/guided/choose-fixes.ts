import { countOf } from "../../base/wording.js";
import {
  FIX_GROUPS,
  type Finding,
  type FixGroup,
  type Selection,
  type Severity,
} from "../../findings/finding.js";
import { groupByKind, isGuess, titleOf } from "../../report/findings-text.js";
import type { Asker, Choice } from "../prompts.js";

interface Offer {
  readonly group: FixGroup;
  readonly severity: Severity;
}

const GROUP_NAMES: Record<FixGroup, { readonly full: string; readonly short: string }> = {
  fsinfo: { full: "free space", short: "free space" },
  backups: { full: "the card's start and its backups", short: "backups" },
  files: { full: "files and folders", short: "files" },
  dirty: { full: "unsafe-removal flag", short: "removal flag" },
};

/** Offers each group's faults ticked and its notes unticked. */
export async function chooseFixes(ask: Asker, findings: readonly Finding[]): Promise<Selection> {
  const choices = (["fault", "note"] as const).flatMap((severity) =>
    FIX_GROUPS.flatMap((group) => choiceFor({ group, severity }, findings)),
  );
  const ticked = choices.length > 0 ? await ask.tick("Which fixes do you want?", choices) : [];
  const groupsOf = (severity: Severity): FixGroup[] =>
    ticked.filter((offer) => offer.severity === severity).map((offer) => offer.group);
  const selection = { faults: groupsOf("fault"), notes: groupsOf("note") };
  return { ...selection, grow: await offerToGrow(ask, selectedBy(selection, findings)) };
}

export function selectedBy(selection: Selection, findings: readonly Finding[]): Finding[] {
  return findings.filter(
    ({ repairable, severity, group }) =>
      repairable && (severity === "fault" ? selection.faults : selection.notes).includes(group),
  );
}

function choiceFor(offer: Offer, findings: readonly Finding[]): Choice<Offer>[] {
  const { group, severity } = offer;
  const offered = findings.filter(
    (finding) => finding.repairable && finding.group === group && finding.severity === severity,
  );
  if (offered.length === 0) return [];
  const guesses = offered.filter(isGuess).length;
  const sureness = guesses > 0 ? countOf(guesses, "best guess", "best guesses") : "certain";
  const verb = severity === "fault" ? "Fix" : "Tidy";
  const { full, short } = GROUP_NAMES[group];
  return [
    {
      value: offer,
      name: `${verb} ${full}: ${countOf(offered.length, severity)}, ${sureness}`,
      short: severity === "fault" ? short : `tidy ${short}`,
      description: groupByKind(offered).map(titleOf).join("; "),
      // A hidden photo folder is why its owner came.
      checked: severity === "fault" || offered.some(({ code }) => code === "folder-hidden"),
    },
  ];
}

async function offerToGrow(ask: Asker, chosen: readonly Finding[]): Promise<boolean> {
  const recordings = chosen.filter(({ tailBytes }) => tailBytes !== undefined);
  if (recordings.length === 0) return false;
  const which =
    recordings.length === 1
      ? recordings[0].path?.split("/").at(-1)
      : countOf(recordings.length, "file");
  return ask.pick(`Where should the data past the end of ${which} go?`, [
    {
      value: false,
      name: "Save it apart, in a FOUND folder, and leave the file as it is",
      short: "Save it apart",
      description: "Nothing is lost, and you can still join the two later.",
    },
    {
      value: true,
      name: "Grow the file, so that it includes that data",
      short: "Grow the file",
      description: "Best when the camera was recording as the power went.",
    },
  ]);
}
