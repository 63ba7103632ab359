import { certain, type Problem } from "../common/problems.js";
import type { ExfatTask } from "./tasks.js";

export function percentProblems(stored: number | null, expected: number): Problem<ExfatTask>[] {
  if (stored === null || stored === expected) return [];
  const detail = `The card says that it is ${stored}% full, but it is ${expected}% full.`;
  return [
    {
      code: "percent-in-use-stale",
      detail,
      facts: { stored, expected },
      fix: certain("Record the real figure.", "percent"),
    },
  ];
}
