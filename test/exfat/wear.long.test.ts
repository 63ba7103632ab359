import { describeWear } from "../support/proof/wear-suite.js";

describeWear("exfat");
