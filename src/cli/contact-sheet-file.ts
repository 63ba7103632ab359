import { writeFile } from "node:fs/promises";
import { contactSheet, type Sheet } from "../report/contact-sheet/page.js";
import { EXIT } from "./exit-code.js";
import { say } from "./output.js";
import { cannotWrite } from "./output-file.js";
import { showFailure } from "./show-failure.js";
import { STDERR } from "./terminal.js";

/** Resolves to an exit code, so that a failure here does not hide the verdict. */
export async function saveContactSheet(file: string, sheet: Sheet): Promise<number> {
  try {
    await writeFile(file, contactSheet(sheet));
  } catch (error) {
    showFailure(cannotWrite(file, error));
    return EXIT.couldNotRun;
  }
  say(`The contact sheet is saved as ${file}.`, STDERR);
  return EXIT.clean;
}
