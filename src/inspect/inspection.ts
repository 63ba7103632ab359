import type { Audit } from "../audit/audit.js";
import { CardError } from "../base/card-error.js";
import { formatNumber } from "../base/wording.js";
import { deviceBytes } from "../device/block-device.js";
import { isFault } from "../findings/finding.js";
import type { CheckedVolume, VolumeSummary } from "../fs/common/checked-volume.js";
import { FIRST_CLUSTER } from "../fs/common/heap.js";
import type { Disk } from "../partition/disk.js";
import { type ClusterView, viewCluster } from "./cluster.js";
import { type EntryView, viewPath } from "./entry.js";
import { type Prediction, predict } from "./predict.js";
import { type AreaView, type StructureView, viewAreas, viewStructures } from "./structures.js";
import { Subject } from "./subject.js";

/** With no question, an inspection shows each volume's layout and boot area. */
export interface Questions {
  readonly path?: string;
  readonly cluster?: number;
  /** The size of a file to place. */
  readonly predictBytes?: number;
}

/** Plain data, and the `--json` output. Sectors and offsets count from the start of the volume. */
export interface VolumeInspection extends VolumeSummary {
  readonly sectorBytes: number;
  readonly faults: number;
  readonly areas?: readonly AreaView[];
  readonly structures?: readonly StructureView[];
  /** All that the path leads to: a damaged folder, or a deleted file, can repeat a name. */
  readonly entries?: readonly EntryView[];
  readonly cluster?: ClusterView;
  readonly prediction?: Prediction;
}

export interface Inspection {
  readonly disk: Pick<Disk, "scheme" | "partitions"> & {
    readonly bytes: number;
    readonly sectorBytes: number;
  };
  readonly volumes: readonly VolumeInspection[];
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
