import { describeWear } from "../support/proof/wear-suite.js";

describeWear("fat12");
describeWear("fat16");
describeWear("fat32");
