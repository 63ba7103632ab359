import { test } from "vitest";
import { checkHonestStates } from "./honest-states.js";

test("whatever the damage, a file called intact or mended equals its original", () =>
  checkHonestStates(400, 2));
