import { describeCatalogue } from "../support/proof/catalogue-suite.js";

describeCatalogue("exfat", { sectorBytes: 4096, clusters: 900 });
