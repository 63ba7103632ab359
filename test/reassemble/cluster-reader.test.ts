import { expect, test } from "vitest";
import { KIB, MIB } from "../../src/base/bytes.js";
import { Region } from "../../src/device/region.js";
import { FIRST_CLUSTER } from "../../src/fs/common/heap.js";
import { ClusterReader } from "../../src/reassemble/cluster-reader.js";
import { Bitmap } from "../../src/scan/bitmap.js";
import { Layout } from "./layout.js";

const CLUSTER_BYTES = 128 * KIB;

/** The MiB that the card gives for each of several sweeps over its first MiB. */
async function readsOfSweeps(...lengths: number[]) {
  const { heap, counted } = new Layout(CLUSTER_BYTES, (Math.max(...lengths) * MIB) / CLUSTER_BYTES);
  const space = { region: new Region(counted), heap, open: new Bitmap(heap.end) };
  const reader = new ClusterReader(space, {});
  const reads: number[] = [];
  for (const length of lengths) {
    const before = counted.io.bytesRead;
    for (let index = 0; index < heap.clustersFor(length * MIB); index++) {
      await reader.read(FIRST_CLUSTER + index);
    }
    reads.push((counted.io.bytesRead - before) / MIB);
  }
  return reads;
}

test("a search that goes back a short way reads nothing twice", async () => {
  expect(await readsOfSweeps(8, 8)).toEqual([8, 0]);
});

test("the cache starts small, and grows once a search has gone further back", async () => {
  expect(await readsOfSweeps(60, 60, 60)).toEqual([60, 52, 0]);
});

test("the cache does not grow for what the largest one would have lost too", async () => {
  expect(await readsOfSweeps(100, 20, 20)).toEqual([100, 20, 12]);
});
