import type { Audit } from "../audit/audit.js";
import { CardError } from "../base/card-error.js";
import { formatNumber } from "../base/wording.js";
import { deviceBytes } from "../device/block-device.js";
import { isFault } from "../findings/finding.js";
import type { CheckedVolume } from "../fs/common/checked-volume.js";
import { FIRST_CLUSTER } from "../fs/common/heap.js";
import { viewCluster } from "./cluster.js";
import { viewPath } from "./entry.js";
import { predict } from "./predict.js";
import { viewAreas, viewStructures } from "./structures.js";
import { Subject } from "./subject.js";
import type { Inspection, VolumeInspection } from "./views.js";

/** With no question, an inspection shows each volume's layout and boot area. */
export interface Questions {
  readonly path?: string;
  readonly cluster?: number;
  /** The size of a file to place. */
  readonly predictBytes?: number;
}

/** Answers the questions on each volume of a full audit. It only reads. */
export async function inspect(
  audit: Audit,
  questions: Questions,
  signal?: AbortSignal,
): Promise<Inspection> {
  const volumes: VolumeInspection[] = [];
  for (const volume of audit.volumes) volumes.push(await inspectVolume(volume, questions, signal));
  requireAnswers(volumes, questions);
  const { scheme, partitions } = audit.disk;
  const { device } = audit.volumes[0].region;
  const disk = { bytes: deviceBytes(device), sectorBytes: device.sectorSize, scheme, partitions };
  return { disk, volumes };
}

async function inspectVolume(
  volume: CheckedVolume,
  { path, cluster, predictBytes }: Questions,
  signal?: AbortSignal,
): Promise<VolumeInspection> {
  const basics = {
    ...volume.summary,
    sectorBytes: volume.volumeLayout.sectorBytes,
    faults: volume.findings.filter(isFault).length,
  };
  if (path === undefined && cluster === undefined && predictBytes === undefined) {
    return { ...basics, areas: viewAreas(volume), structures: viewStructures(volume) };
  }
  if (!volume.contents) return basics;
  const subject = new Subject(volume, volume.contents, signal);
  const hasCluster = cluster !== undefined && cluster < volume.heap.end;
  return {
    ...basics,
    entries: path === undefined ? undefined : await viewPath(subject, path),
    cluster: hasCluster ? await viewCluster(subject, cluster) : undefined,
    prediction: predictBytes === undefined ? undefined : await predict(subject, predictBytes),
  };
}

function requireAnswers(volumes: readonly VolumeInspection[], { path, cluster }: Questions): void {
  if (path !== undefined && !volumes.some(({ entries }) => entries?.length)) {
    throw new CardError(
      "no-such-path",
      `There is no "${path}" on the card. Give / as the path to list its top folder.`,
    );
  }
  if (cluster !== undefined && !volumes.some((volume) => volume.cluster)) {
    const last = Math.max(...volumes.map(({ clusters }) => FIRST_CLUSTER + clusters - 1));
    throw new CardError(
      "no-such-cluster",
      `There is no cluster ${formatNumber(cluster)}: the last one is ${formatNumber(last)}.`,
    );
  }
}
