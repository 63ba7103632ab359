import { crc32 } from "node:zlib";
import { seededRandom } from "../support/cards/content.js";
import type { MemoryDevice } from "../support/memory-device.js";
import type { MemoryJournals } from "../support/memory-journal.js";
import type { SimulatedCard } from "./simulated-card.js";

/** A card and its journals, as a power cut left them. */
export interface Cut {
  readonly name: string;
  /** The same for the same bytes. */
  readonly key: string;
  readonly medium: MemoryDevice;
  readonly journals: MemoryJournals;
  /** A sector is part old and part new, which only the journal can put right. */
  readonly splitsSector: boolean;
}

/** Runs `work`, and returns each different state that a cut after one of its writes could leave. */
export async function cutsDuring(simulated: SimulatedCard, original: MemoryDevice, work) {
  const random = seededRandom(1);
  const cuts = new Map<string, Cut>();
  let writes = 0;
  const add = (name: string, medium: MemoryDevice, splitsSector = false) => {
    const key = keyOf(medium, original);
    if (cuts.has(key)) return;
    cuts.set(key, { name, key, medium, journals: simulated.journals.clone(), splitsSector });
  };
  simulated.faults.afterWrite = (device) => {
    writes++;
    const outcomes = [...device.outcomesOfCut(() => random(0, 999) / 1000)];
    for (const { name, medium } of outcomes) add(name, medium());
    add(`write ${writes}, within a sector`, device.cutWithinSector(), true);
  };
  await work();
  simulated.faults.afterWrite = undefined;
  return { writes, cuts: [...cuts.values()] };
}

function keyOf(state: MemoryDevice, original: MemoryDevice) {
  const { sectorSize } = state;
  const describe = (sector) => `${sector}:${crc32(state.peek(sector * sectorSize, sectorSize))}`;
  return state.differingSectors(original).map(describe).join();
}
