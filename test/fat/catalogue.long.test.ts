import { describeCatalogue } from "../support/proof/catalogue-suite.js";

describeCatalogue("fat12", { clusterBytes: 2048 });
describeCatalogue("fat16", { clusterBytes: 1024 });
describeCatalogue("fat32", { sectorBytes: 4096 });
