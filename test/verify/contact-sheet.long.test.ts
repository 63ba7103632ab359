import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { contactSheet } from "../../src/report/contact-sheet/page.js";
import { launchBrowser } from "../support/browser.js";
import { makePhoto, makeThumbnail } from "../support/media/photos.js";
import { scratchFolder } from "../support/run-cli.js";

const ODD_NAME = `"><img src=x onerror=alert(1)><script>.JPG`;

test("a sheet of 10,000 photos shows the bad ones first, filters, and loads pictures as they are needed", async (context) => {
  const browser = await launchBrowser(context);
  const folder = scratchFolder();
  const preview = makeThumbnail(1);
  const tiles = Array.from({ length: 10_000 }, (_, index) => ({
    path: `/DCIM/IMG_${index}.JPG`,
    bytes: 5_000_000,
    state: "whole",
    taken: Date.UTC(2024, 0, 1, index),
    preview,
  }));
  Object.assign(tiles[7000], {
    path: `/${ODD_NAME}`,
    state: "damaged",
    reason: "Blank.",
    orientation: 6,
  });
  Object.assign(tiles[8000], { state: "uncertain", preview: undefined, href: "saved%20photo.jpg" });
  await writeFile(join(folder, "saved photo.jpg"), makePhoto({ seed: 1, width: 64, height: 48 }));
  const file = join(folder, "sheet.html");
  await writeFile(file, contactSheet({ title: "card.img", summary: ["Totals."], tiles }));

  const page = await browser.newPage();
  const complaints: string[] = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  await page.goto(pathToFileURL(file).href, { timeout: 200_000 });
  const pictureOf = (position: string) => `document.querySelector(".tile:${position} img")`;
  const widthOf = (position: string) =>
    page.evaluate(
      `${pictureOf(position)}.decode().then(() => ${pictureOf(position)}.naturalWidth)`,
    );
  const shown = page.locator(".tile:not([hidden]) .name");

  expect(await shown.first().textContent()).toBe(ODD_NAME);
  expect(await widthOf("first-child")).toBe(160);
  expect(await page.evaluate(`getComputedStyle(${pictureOf("first-child")}).transform`)).toBe(
    "matrix(0, 1, -1, 0, 0, 0)",
  );
  expect(await widthOf("nth-child(2)")).toBe(64);
  expect(await page.locator("img[src]").count()).toBe(240);
  await page.evaluate("scrollTo(0, document.body.scrollHeight)");
  await page.waitForSelector(".tile:nth-child(480) img[src]");

  await page.getByLabel("Find").fill("img_9999");
  expect(await shown.allTextContents()).toEqual(["IMG_9999.JPG"]);
  await page.waitForSelector(".tile:last-child img[src]");
  expect(await widthOf("last-child")).toBe(160);
  await page.getByLabel("Find").fill("");
  await page.locator("select").selectOption("uncertain");
  expect(await page.locator("output").textContent()).toBe("1 of 10,000");
  expect(complaints).toEqual([]);
  await page.locator("a.frame").click();
  await page.waitForURL(/saved%20photo.jpg$/);
});
