import { describe, expect, test } from "vitest";
import { PowerCuts } from "./power-cuts.js";
import { cardWith } from "./simulated-card.js";

/** The same device with some of its methods replaced. */
function altered(device, methods) {
  const { sectorSize, sectorCount } = device;
  return {
    sectorSize,
    sectorCount,
    read: (sector, into) => device.read(sector, into),
    write: (sector, data) => device.write(sector, data),
    flush: () => device.flush(),
    close: () => device.flush(),
    ...methods,
  };
}

const withoutFlushes = (device) => altered(device, { flush: async () => {} });

/** Holds every write back, and makes them last to first. Each is flushed, so only order is wrong. */
function inReverseOrder(device) {
  const held = [];
  const view = device.medium.clone();
  return altered(device, {
    read: (sector, into) => view.read(sector, into),
    write: (sector, data) => {
      held.push({ sector, data: data.slice() });
      return view.write(sector, data);
    },
    close: async () => {
      for (const { sector, data } of held.reverse()) {
        await device.write(sector, data);
        await device.flush();
      }
    },
  });
}

describe.for(["fat32", "exfat"])("the power-cut test goes red on %s", (type) => {
  test.for([
    ["without the flushes", withoutFlushes],
    ["with the writes in reverse order", inReverseOrder],
  ])("%s", async ([, wrap]) => {
    const card = cardWith(type, ["dirty-boot", "short-chain"]);
    const { failures } = await new PowerCuts(card, { wrap, recoveries: [] }).run();
    expect(failures.join("\n")).toMatch(/marked clean with a fault left/);
  });
});
