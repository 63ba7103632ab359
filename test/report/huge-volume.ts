import { Heap } from "../../src/fs/common/heap.js";
import { Bitmap } from "../../src/scan/bitmap.js";

const CLUSTERS = 2 ** 26 - 2;
const CLUSTER_BYTES = 32_768;
const FOLDERS = 180;
const FILES_PER_FOLDER = 1000;
const FILE_CLUSTERS = 256;

/**
 * What the reports see of a 2 TiB card with 180,000 files, without the half gigabyte of FATs that
 * a real one takes to build. `listed` records the folders that were asked for.
 */
export function hugeVolume({ findings = [], nameOf = (number) => `IMG_${number}.JPG` } = {}) {
  const heap = new Heap(0, CLUSTER_BYTES, CLUSTERS);
  const inUse = new Bitmap(heap.end);
  const firstFree = 2 + FOLDERS * FILES_PER_FOLDER * FILE_CLUSTERS;
  inUse.addRange(2, firstFree);
  const node = (path: string, isFolder: boolean, runs = []) => {
    const name = path.slice(path.lastIndexOf("/") + 1);
    return { path, name, isFolder, runs, state: "sound" };
  };
  const listed: string[] = [];
  const list = ({ path }) => {
    listed.push(path);
    if (path === "/") return Array.from({ length: FOLDERS }, (_, at) => node(`/${at}`, true));
    return Array.from({ length: FILES_PER_FOLDER }, (_, at) => {
      const number = Number(path.slice(1)) * FILES_PER_FOLDER + at;
      const runs = [{ start: 2 + number * FILE_CLUSTERS, count: FILE_CLUSTERS }];
      return node(`${path}/${nameOf(number)}`, false, runs);
    });
  };
  const freeClusters = heap.end - firstFree;
  const sizes = { clusterBytes: CLUSTER_BYTES, clusters: CLUSTERS, freeClusters, firstFree };
  return {
    summary: { partition: null, offset: 0, type: "fat32", label: "", serial: "0-0", ...sizes },
    findings,
    heap,
    volumeLayout: { stored: { freeClusters, nextFree: firstFree, percentInUse: null } },
    contents: {
      root: node("/", true),
      fileCount: FOLDERS * FILES_PER_FOLDER,
      found: [],
      badClusters: [],
      systemFiles: [],
      inUse,
      list,
    },
    listed,
  };
}

export function brokenFile(path: string) {
  const message = `${path} links to a free cluster.`;
  const fix = "Rejoin it to its lost tail.";
  const kind = { code: "chain-broken", severity: "fault", group: "files" };
  return { ...kind, message, path, repairable: true, repaired: false, fix, certainty: "certain" };
}
