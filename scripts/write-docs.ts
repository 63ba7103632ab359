import { writeFile } from "node:fs/promises";
import { ERRORS_PAGE, renderErrorsPage } from "./errors-page.js";
import { FINDINGS_PAGE, renderFindingsPage } from "./findings-page.js";

await writeFile(FINDINGS_PAGE, renderFindingsPage());
await writeFile(ERRORS_PAGE, renderErrorsPage());
