import type { FindingCode } from "../findings/catalogue.js";
import type { Finding } from "../findings/finding.js";
import type { CardFile } from "../fs/common/contents.js";
import type { Judgement } from "./result.js";

/** The fault of a file that has more clusters than it needs, and so lacks nothing. */
const ONLY_TOO_LONG: FindingCode = "chain-long";

const INTACT: Judgement = { state: "intact", reason: "" };
const MENDED: Judgement = {
  state: "mended",
  reason: "The card's record of it is damaged. It was copied as a repair would leave it.",
};
const GUESSED: Judgement = {
  state: "uncertain",
  reason: "The card's record of it is damaged, and the copy is a best guess. Open it to check.",
};

/** Gives a function that says how far the copy of one of a volume's files can be trusted. */
export function judgeOfLiveFiles(
  findings: readonly Finding[],
  files: readonly CardFile[],
): (file: CardFile) => Judgement {
  const pathsWhere = (test: (finding: Finding) => boolean): Set<string | undefined> =>
    new Set(findings.filter(test).map(({ path }) => path));
  const tooLong = pathsWhere(({ code }) => code === ONLY_TOO_LONG);
  const otherwiseFaulty = pathsWhere(({ code }) => code !== ONLY_TOO_LONG);
  const guessed = pathsWhere(({ certainty }) => certainty === "guess");
  const tailOwners = new Map(
    files.filter(({ tail }) => tail.length > 0).map(({ tail, path }) => [tail[0].start, path]),
  );

  return ({ state, path, runs }) => {
    if (state === "found") {
      const owner = tailOwners.get(runs[0]?.start);
      const reason = owner
        ? `The data past the end of ${owner}, on its own.`
        : "No folder lists it, so its name is lost.";
      return { state: "uncertain", reason };
    }
    if (state === "sound" || (tooLong.has(path) && !otherwiseFaulty.has(path))) return INTACT;
    return guessed.has(path) ? GUESSED : MENDED;
  };
}
