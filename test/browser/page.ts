// Runs in the browser: the whole job, from a USBDevice to a repaired card and back.
import { openUsbCard } from "../../drivers/usb/usb-reader.js";
import { EVERY_FAULT } from "../../src/findings/finding.js";
import { RepairSession } from "../../src/repair/session.js";
import { UndoSession } from "../../src/repair/undo.js";
import { MemoryJournals } from "../support/memory-journal.js";
import { SimulatedReader } from "../support/simulated-reader.js";
import { SENSE } from "../support/simulated-reader-slot.js";

/** Images cross into the page and out of it as base64. */
export async function repairAndUndo(packedImage: string) {
  const image = Uint8Array.from(atob(packedImage), (character) => character.charCodeAt(0));
  const pack = () => btoa(Array.from(image, (byte) => String.fromCharCode(byte)).join(""));
  const medium = {
    sectorSize: 512,
    sectorCount: image.length / 512,
    read: (sector, into) => into.set(image.subarray(sector * 512, sector * 512 + into.length)),
    write: (sector, data) => image.set(data, sector * 512),
  };
  const slots = [{}, { card: medium, attentions: [SENSE.mediumChanged] }];
  const reader = new SimulatedReader(slots, { host: "browser" });
  const card = { name: "usb:05e3:0749", open: (write) => openUsbCard(reader, { write }) };
  const journals = new MemoryJournals();

  const session = await RepairSession.begin(card, journals);
  const codes = session.audit.volumes.flatMap(({ findings }) => findings.map(({ code }) => code));
  const { status } = await session.commit(await session.plan(EVERY_FAULT));
  await session.close();
  const repaired = pack();

  await (await UndoSession.begin(card, journals)).commit();
  return { codes, status, repaired, undone: pack(), misuses: reader.misuses };
}
