import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { badPatchesIn, blocksIn, sectorIn, usedCard } from "../image/support.js";
import { withZerosAt } from "../support/dying-card.js";
import { needTools } from "../support/tools.js";
import { holds, useGuestMachine } from "./guest-machine.js";

const machine = useGuestMachine();

const card = usedCard("fat32", { clusters: 1000 });
const PATCHES = [
  [sectorIn(card, "IMG_0005.JPG", 2) + 1, 3],
  [card.image.length / 512 - 700, 1],
];

test("a reader that fails reads gives ddrescue's image and map, by both routes", async (context) => {
  needTools(context, "ddrescue");
  const badSectors = PATCHES.flatMap(([first, count]) =>
    Array.from({ length: count }, (_, index) => first + index),
  );
  const reader = await machine.plug({ image: machine.save(card.image), badSectors });
  const device = await reader.device();
  /** The kernel's own count of the commands that this drive has failed. */
  const kernelErrors = async () =>
    Number(await machine.must(`cat /sys/block/${device.replace("/dev/", "")}/device/ioerr_cnt`));

  const atStart = await kernelErrors();
  await machine.must(`ddrescue --quiet --idirect ${device} theirs.img theirs.map`);
  const afterDdrescue = await kernelErrors();
  expect(afterDdrescue).toBeGreaterThan(atStart);
  expect(badPatchesIn(machine.pathOf("theirs.map"))).toEqual(PATCHES);

  for (const route of ["raw", "usb"]) {
    const out = `${route}.img`;
    const { status, report } = await machine.json(
      `image ${await reader.target(route)} --out ${out}`,
    );
    expect({ status, report }).toMatchObject({
      status: 4,
      // One for each bad sector, and one for each of the two blocks that hold them.
      report: { failedReads: 4 + 2, files: [{ path: "/DCIM/100CANON/IMG_0005.JPG" }] },
    });
    if (route === "raw") {
      expect((await kernelErrors()) - afterDdrescue).toBeLessThanOrEqual(afterDdrescue - atStart);
    }
    expect(holds(machine.pathOf(out), readFileSync(machine.pathOf("theirs.img")))).toBe(true);
    expect(holds(machine.pathOf(out), withZerosAt(card.image, PATCHES))).toBe(true);
    expect(blocksIn(machine.pathOf(`${out}.map`))).toEqual(blocksIn(machine.pathOf("theirs.map")));
  }
});
