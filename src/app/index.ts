import type { CallOptions, OpenCard, OpenOptions } from "./api.js";
import { auditCard } from "./audit.js";
import { Card } from "./card.js";
import { inspectCard } from "./inspect.js";
import { type Control, trackWith } from "./progress.js";
import { repairCard } from "./repair.js";
import { undoRepair } from "./undo.js";

export type { Finding, FixGroup } from "../findings/finding.js";
export type { Report, VolumeReport } from "../report/report.js";
export type {
  AuditOptions,
  InspectOptions,
  OpenCard,
  OpenOptions,
  Progress,
  RepairOptions,
  UndoOptions,
} from "./api.js";
export type { InspectReport } from "./inspect.js";
export { type ListedDrive, type ListOptions, type ListResult, list } from "./list.js";
export { CardError } from "./public-error.js";

/** Finds an image file, drive, mount point or `usb:` reader. Failures are `CardError`s. */
export async function open(target: string, options: OpenOptions = {}): Promise<OpenCard> {
  const { partition, codePage, journal, map, unmount } = options;
  const located = (await Card.locate(target)).target;
  const settings = { partition, codePage, journal, mayUnmount: async () => unmount === true };

  /** Makes a call of a use case. It holds the card only while it runs. */
  function call<Options extends CallOptions, Result>(
    useCase: (card: Card, request: Options & typeof settings & Control) => Promise<Result>,
  ): (given?: Options) => Promise<Result> {
    return async (given = {} as Options) => {
      const track = trackWith((activity, fraction) => given.onProgress?.({ activity, fraction }));
      const card = await Card.locate(target, {
        map,
        signal: given.signal,
        locate: async () => located,
      });
      try {
        return await useCase(card, { ...given, ...settings, track });
      } finally {
        await card.close();
      }
    };
  }

  return {
    audit: call(async (card, request) => (await auditCard(card, request)).report),
    repair: call(async (card, request) => (await repairCard(card, request)).report),
    undo: call(undoRepair),
    inspect: call(inspectCard),
  };
}
