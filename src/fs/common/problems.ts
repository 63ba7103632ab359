import { CATALOGUE, type FindingCode } from "../../findings/catalogue.js";
import type { Certainty, Finding } from "../../findings/finding.js";
import { LIMITS, requireWithin } from "./limits.js";

/** How a finding is mended. `Action` is what the stage that applies it needs. */
export interface Fix<Action> {
  readonly description: string;
  readonly certainty: Certainty;
  readonly action: Action;
}

/** A finding, while it is being worked out. */
export interface Problem<Action> {
  readonly code: FindingCode;
  /** A sentence on what is wrong here. The catalogue adds what that means. */
  readonly detail: string;
  readonly facts?: Pick<
    Finding,
    "path" | "stored" | "expected" | "bytesLost" | "tailBytes" | "sectors"
  >;
  readonly fix?: Fix<Action>;
  /** Why a fault cannot be repaired. */
  readonly obstacle?: string;
}

export function certain<Action>(description: string, action: Action): Fix<Action> {
  return { description, certainty: "certain", action };
}

export function guess<Action>(description: string, action: Action): Fix<Action> {
  return { description, certainty: "guess", action };
}

export function addProblem<Action>(list: Problem<Action>[], problem: Problem<Action>): void {
  requireWithin(list.push(problem), LIMITS.findings, "separate faults");
}

export function toFinding<Action>(problem: Problem<Action>): Finding {
  const { code, detail, fix, obstacle } = problem;
  const { severity, group, meaning } = CATALOGUE[code];
  const repair = obstacle ? undefined : fix;
  return {
    code,
    severity,
    group,
    message: [detail, meaning, obstacle].filter(Boolean).join(" "),
    repairable: repair !== undefined,
    repaired: false,
    ...problem.facts,
    ...(repair && { fix: repair.description, certainty: repair.certainty }),
  };
}

/** `detail` is the rest of a sentence that starts with the path. */
export function problemAt<Action>(
  path: string,
  code: FindingCode,
  detail: string,
  fix: Fix<Action>,
): Problem<Action> {
  const subject = path === "/" ? "The root folder" : path;
  return { code, detail: `${subject} ${detail}.`, facts: { path }, fix };
}
