/** In UTF-16 units, on FAT and exFAT alike. */
export const MAX_NAME_LENGTH = 255;

const FIRST_PRINTABLE = 0x20;
const FORBIDDEN = new Set(Array.from('"*/:<>?\\|', (character) => character.charCodeAt(0)));
const STAND_IN = "_";

export function isForbiddenUnit(unit: number): boolean {
  return unit < FIRST_PRINTABLE || FORBIDDEN.has(unit);
}

/** The name itself if it is allowed, or one of the same length that is. */
export function allowedName(name: string): string {
  if (name === "." || name === "..") return STAND_IN.repeat(name.length);
  let allowed = "";
  for (let index = 0; index < name.length; index++) {
    allowed += isForbiddenUnit(name.charCodeAt(index)) ? STAND_IN : name[index];
  }
  return allowed;
}

/** The extension comes with its dot, or is empty. */
export function splitName(name: string): [base: string, extension: string] {
  const dot = name.lastIndexOf(".");
  return dot > 0 ? [name.slice(0, dot), name.slice(dot)] : [name, ""];
}

/** The names in one folder, whatever their case. */
export class NameSet {
  private readonly taken: Set<string>;
  private counter = 0;

  constructor(names: readonly string[]) {
    this.taken = new Set(names.map((name) => name.toUpperCase()));
  }

  has(name: string): boolean {
    return this.taken.has(name.toUpperCase());
  }

  /** Takes the name if it is free, or else one like `NAME~1.JPG` with a base of at most `maxBase`. */
  take(name: string, maxBase: number = MAX_NAME_LENGTH - splitName(name)[1].length): string {
    const [base, extension] = splitName(name);
    let chosen = name;
    while (this.has(chosen) || chosen.length > maxBase + extension.length) {
      // One counter for the whole folder, so that many clashes take linear time.
      const mark = `~${++this.counter}`;
      const kept = base.slice(0, Math.max(0, maxBase - mark.length));
      chosen = (kept + mark + extension).slice(0, MAX_NAME_LENGTH);
      if (maxBase < mark.length && !this.has(chosen)) break;
    }
    this.taken.add(chosen.toUpperCase());
    return chosen;
  }
}

/** Finds repeated names by their hashes, and decodes a name only when two hashes meet. */
export class Repeats<Item> {
  private readonly byHash = new Map<number, Item | null>();
  private readonly names = new Set<string>();

  constructor(private readonly nameOf: (item: Item) => string) {}

  /** Whether an earlier item had this one's name. */
  isRepeat(hash: number, item: Item): boolean {
    const earlier = this.byHash.get(hash);
    this.byHash.set(hash, earlier === undefined ? item : null);
    if (earlier === undefined) return false;
    if (earlier !== null) this.names.add(this.nameOf(earlier));
    const before = this.names.size;
    return this.names.add(this.nameOf(item)).size === before;
  }
}
