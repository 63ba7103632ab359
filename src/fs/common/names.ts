/** In UTF-16 units, on FAT and exFAT alike. */
export const MAX_NAME_LENGTH = 255;

const FIRST_PRINTABLE = 0x20;
const ASCII_UNITS = 0x80;
export const DOT = 0x2e;
const STAND_IN = "_";
/** 1 for each ASCII letter that no name may hold. */
export const FORBIDDEN_IN_NAMES: Uint8Array = Uint8Array.from({ length: ASCII_UNITS }, (_, unit) =>
  Number(unit < FIRST_PRINTABLE || '"*/:<>?\\|'.includes(String.fromCharCode(unit))),
);

export function isForbiddenUnit(unit: number): boolean {
  return unit < ASCII_UNITS && FORBIDDEN_IN_NAMES[unit] === 1;
}

/**
 * A name's UTF-16 units, in a buffer that is reused: checking a folder makes no object per name.
 */
export class NameBuffer {
  readonly units: Uint16Array = new Uint16Array(2 * MAX_NAME_LENGTH);
  length = 0;

  get isAllowed(): boolean {
    const { units, length } = this;
    for (let index = 0; index < length; index++) if (isForbiddenUnit(units[index])) return false;
    return length === 0 || length > 2 || units[0] !== DOT || units[length - 1] !== DOT;
  }

  toString(): string {
    return String.fromCharCode(...this.units.subarray(0, this.length));
  }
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

  /**
   * Takes the name if it is free, or else one like `NAME~1.JPG` with a base of at most `maxBase`.
   */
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
