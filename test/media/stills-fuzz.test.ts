import { test } from "vitest";
import { fuzzStills } from "./stills-fuzz.js";

test("damaged stills break no parser", () => fuzzStills(400, 1));
