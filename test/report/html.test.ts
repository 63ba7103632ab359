import { describe, expect, test } from "vitest";
import { auditDevice } from "../../src/audit/audit.js";
import { renderHtmlReport } from "../../src/report/html/page.js";
import { deviceOf } from "../inspect/support.js";
import { CARD_TYPES, cameraCard, damagedCard, damageNamed } from "../support/cards/index.js";
import { brokenFile, hugeVolume } from "./huge-volume.js";

const SMALL_PAGE_BYTES = 400_000;

function targetOf(volume, details = {}) {
  const { summary, findings } = volume;
  const status = findings.some(({ severity }) => severity === "fault") ? "damaged" : "clean";
  const io = { reads: 1, bytesRead: 1, bytesWritten: 0 };
  const volumes = [{ ...summary, findings }];
  return {
    report: { schema: 1, target: "card.img", status, volumes, io, ...details },
    volumes: [volume],
  };
}

function render(...targets) {
  return renderHtmlReport(targets, { version: "1.2.3", created: new Date(0) });
}

/** The words of a page's main part. */
function wordsOf(page: string) {
  return page
    .slice(page.indexOf("<main>"))
    .replace(/<script.*?<\/script>|<[^>]*>/gs, " ")
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, " ");
}

async function wordsFor(card, options = {}) {
  const [volume] = (await auditDevice(deviceOf(card), options)).volumes;
  return wordsOf(await render(targetOf(volume, options)));
}

describe("the verdict", () => {
  test.for(CARD_TYPES)("a healthy %s card has nothing to do first", async (type) => {
    const words = await wordsFor(cameraCard(type));
    expect(words).toContain("No fault found");
    expect(words).not.toMatch(/What to do first|wrong|undefined|NaN/);
  });

  test("a quick check says what it left out", async () => {
    const words = await wordsFor(cameraCard("fat32"), { quick: true });
    expect(words).toMatch(/No fault in a quick check.*Check the files too.*there is no map/);
  });

  const found = brokenFile("/0/IMG_0.JPG");
  const unreadable = { ...found, code: "sector-unreadable", repairable: false };
  test.for([
    ["a certain fix", [found], /needs repair.*Take no more photos[^.]*\. Repair it/],
    ["a guess", [{ ...found, certainty: "guess" }], /cardmend rescue.*cardmend repair/],
    ["unreadable sectors", [unreadable], /is failing.*cardmend rescue.*Replace the card\./],
    ["a fault left", [found, { ...found, repaired: true }], /partly repaired.*fixed 1 fault\./],
  ])("with %s", async ([, findings, expected]) => {
    const [volume] = (await auditDevice(deviceOf(cameraCard("fat12")))).volumes;
    expect(wordsOf(await render(targetOf({ ...volume, findings })))).toMatch(expected);
  });
});

test("stored figures stand beside recomputed ones", async () => {
  const card = damagedCard(damageNamed("free-count", "fat32"), "fat32");
  const stored = card.get(card.sectorOffset(1), [488, 4]);
  const real = card.freeClusters().length;
  expect(await wordsFor(card)).toMatch(
    new RegExp(`Free clusters ${stored} \\(.*?\\) ${real} \\(.*?\\) ✗ wrong`),
  );
});

describe("a 2 TiB card's page stays small", () => {
  test("with 10,000 broken files", async () => {
    const findings = Array.from({ length: 10_000 }, (_, at) => at * 18).map((number) =>
      brokenFile(`/${Math.floor(number / 1000)}/IMG_${number}.JPG`),
    );
    const page = await render(targetOf(hugeVolume({ findings })));
    expect(Buffer.byteLength(page)).toBeLessThan(SMALL_PAGE_BYTES);
    expect(wordsOf(page)).toMatch(/Broken file \(10,000\).*And 9,\d{3} more/);
  });

  test("with the longest names, in characters that must be escaped", async () => {
    const padding = "<".repeat(240);
    const page = await render(targetOf(hugeVolume({ nameOf: (number) => padding + number })));
    expect(Buffer.byteLength(page)).toBeLessThan(SMALL_PAGE_BYTES);
  });

  test("beside five others", async () => {
    const page = await render(...Array(6).fill(targetOf(hugeVolume())));
    expect(Buffer.byteLength(page)).toBeLessThan(SMALL_PAGE_BYTES);
  });
});
