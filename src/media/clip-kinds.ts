import { extensionByMagic, type Magic } from "./magic.js";
import type { MediaKind } from "./media-kind.js";
import { boxFileExtension, startsBareMovie } from "./mp4/recognise.js";
import { startsTransportStream } from "./mts/recognise.js";

const BOX_KIND: MediaKind = {
  extensions: "MP4 MOV M4V M4A 3GP LRV LRF INSV CR3 CRM HIF HEIC HEIF AVIF".split(" "),
  openings: ["ft", "pn", "md", "mo", "wi"].map((pair) => [4, pair]),
  recognise: boxFileExtension,
  recogniseBare: (head) => (startsBareMovie(head) ? "MOV" : null),
  measure: async (source) => (await import("./mp4/measure.js")).measureBoxes(source),
  openValidator: async (source) => (await import("./mp4/validator.js")).openBoxValidator(source),
  describe: async (source) => (await import("./mp4/describe.js")).describeBoxes(source),
};

const RIFF_MAGIC: readonly Magic[] = [
  ["AVI", [0, "RIFF"], [8, "AVI "]],
  ["WAV", [0, "RIFF"], [8, "WAVE"]],
  ["WAV", [0, "RF64"], [8, "WAVE"]],
];

const RIFF_KIND: MediaKind = {
  extensions: ["AVI", "WAV"],
  openings: [
    [0, "RI"],
    [0, "RF"],
  ],
  recognise: (head) => extensionByMagic(head, RIFF_MAGIC),
  measure: async (source) => (await import("./riff/kind.js")).measureRiff(source),
  openValidator: async (source) => (await import("./riff/kind.js")).openRiffValidator(source),
  describe: async (source) => (await import("./riff/kind.js")).describeRiff(source),
};

const AVCHD_KIND: MediaKind = {
  extensions: ["MTS", "M2TS"],
  openings: [[4, "G@"]],
  recognise: (head) => (startsTransportStream(head) ? "MTS" : null),
  measure: async (source) => (await import("./mts/kind.js")).measurePackets(source),
  openValidator: async (source) => (await import("./mts/kind.js")).openPacketValidator(source),
  describe: async (source) => (await import("./mts/kind.js")).describePackets(source),
};

export const CLIP_KINDS: readonly MediaKind[] = [BOX_KIND, RIFF_KIND, AVCHD_KIND];
