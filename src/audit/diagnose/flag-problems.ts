import { certain, type Problem } from "../../fs/common/problems.js";

/** What the card says of how it was last used. */
export interface Flags {
  readonly dirty: boolean;
  readonly ioError: boolean;
}

const STAYS_DIRTY = "It stays set while another fault remains.";

/** `isStuck` says that the volume has a fault that no repair can fix. */
export function flagProblems(flags: Flags, mounted: boolean, isStuck: boolean): Problem<null>[] {
  const problems: Problem<null>[] = [];
  const clearing = {
    fix: certain("Clear the flag, last of all.", null),
    obstacle: isStuck ? STAYS_DIRTY : undefined,
  };
  if (flags.dirty && mounted) {
    problems.push({ code: "dirty-while-mounted", detail: "The card is marked as in use." });
  } else if (flags.dirty) {
    const detail = "The card was not ejected, or lost power.";
    problems.push({ code: "dirty", detail, ...clearing });
  }
  if (flags.ioError) {
    const detail = "A device has recorded an error on this card.";
    problems.push({ code: "io-error-flag", detail, ...clearing });
  }
  return problems;
}
