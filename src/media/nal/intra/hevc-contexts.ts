import { firstContext } from "./cabac.js";
import { numbers } from "./numbers.js";

const LAST_PREFIX = "110 110 124 125 140 153 125 127 140 109 111 143 127 111 79 108 123 63";

/** Each field's first values in an intra slice (H.265, tables 9-5 to 9-37). */
const FIRST_VALUES = {
  mergesOffsets: "153",
  offsetType: "200",
  splitsUnit: "139 141 157",
  isLossless: "154",
  partition: "184",
  usesLikelyMode: "184",
  chromaMode: "63",
  splitsTransform: "153 138 138",
  hasLuma: "111 141",
  hasChroma: "94 138 182 154 154",
  quantiser: "154 154",
  skipsTransform: "139 139",
  lastX: LAST_PREFIX,
  lastY: LAST_PREFIX,
  hasGroup: "91 171 134 141",
  significant:
    "111 111 125 110 110 94 124 108 124 107 125 141 179 153 125 107 125 141 179 153 125 107 125 " +
    "141 179 153 125 140 139 182 182 152 136 152 136 153 136 139 111 136 139 111",
  aboveOne:
    "140 92 137 138 140 152 138 139 153 74 149 92 139 107 122 152 140 179 166 182 140 227 122 197",
  aboveTwo: "138 153 136 167 152 152",
};

const LISTS = Object.values(FIRST_VALUES).map(numbers);

/** Where each field's contexts start. */
export const CONTEXT = Object.fromEntries(
  Object.keys(FIRST_VALUES).map((name, index) => [name, LISTS.slice(0, index).flat().length]),
) as Readonly<Record<keyof typeof FIRST_VALUES, number>>;

/** A value packs a slope into its high four bits, and an offset into the low ones. */
export function firstContexts(quantiser: number): Uint8Array {
  return Uint8Array.from(LISTS.flat(), (value) =>
    firstContext(5 * (value >> 4) - 45, 8 * (value & 15) - 16, quantiser),
  );
}
