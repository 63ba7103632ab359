import { writeFile } from "node:fs/promises";
import { FINDINGS_PAGE, renderFindingsPage } from "./findings-page.js";

await writeFile(FINDINGS_PAGE, renderFindingsPage());
