import type { CallOptions, ImageOptions, OpenCard, OpenOptions, RescueOptions } from "./api.js";
import { type AuditRequest, auditCard } from "./audit.js";
import { Card } from "./card.js";
import type { ImageReport } from "./image-report.js";
import { inspectCard } from "./inspect.js";
import { type Control, fractionOf, trackWith } from "./progress.js";
import { repairCard } from "./repair.js";
import type { RescueReport } from "./rescue-report.js";
import { undoRepair } from "./undo.js";
import type { VerifyReport } from "./verify-report.js";

export type { Finding, FixGroup } from "../findings/finding.js";
export type {
  AuditOptions,
  ImageOptions,
  InspectOptions,
  OpenCard,
  OpenOptions,
  Progress,
  RepairOptions,
  RescueOptions,
  UndoOptions,
  VerifyOptions,
} from "./api.js";
export { type FixVideoOptions, type FixVideoReport, fixVideo } from "./fix-video.js";
export type { InspectReport } from "./inspect-report.js";
export { type ListedDrive, type ListOptions, type ListResult, list } from "./list.js";
export { CardError } from "./public-error.js";
export type { Report, VolumeReport } from "./report.js";
export type { ImageReport, RescueReport, VerifyReport };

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
    verify: call(verify),
    rescue: (out, given) =>
      call<RescueOptions, RescueReport>((card, request) => rescue(card, out, request))(given),
    image: (out, given) =>
      call<ImageOptions, ImageReport>((card, request) => image(card, out, request))(given),
  };
}

// These three set up their code only when they are called, so that an audit starts sooner.

async function verify(card: Card, request: AuditRequest): Promise<VerifyReport> {
  const { verifyCard } = await import("./verify.js");
  const { signal, track } = request;
  const { audit } = await auditCard(card, request);
  const { report } = await track("verifying", (show) =>
    verifyCard(card, audit, { signal, onProgress: (progress) => show(fractionOf(progress)) }),
  );
  return report;
}

async function rescue(
  card: Card,
  out: string,
  request: RescueOptions & AuditRequest,
): Promise<RescueReport> {
  const { openSource, rescueFrom } = await import("./rescue.js");
  const { partition, codePage, deleted, carve, resume, signal, track } = request;
  const source = await track("checking", (onProgress) =>
    openSource(card, { partition, codePage, carve, signal, onProgress }),
  );
  return track("rescuing", (show) =>
    rescueFrom(source, out, {
      deleted,
      carve,
      resume,
      signal,
      onProgress: (progress) => show(fractionOf(progress)),
    }),
  );
}

async function image(
  card: Card,
  out: string,
  { map, retries, signal, track }: ImageOptions & Control,
): Promise<ImageReport> {
  const { imageCard } = await import("./image.js");
  return track("imaging", (show) =>
    imageCard(card, {
      out,
      map,
      retries,
      signal,
      onProgress: ({ readBytes, badBytes, totalBytes }) =>
        show((readBytes + badBytes) / totalBytes),
    }),
  );
}
