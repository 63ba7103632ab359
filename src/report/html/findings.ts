import { CATALOGUE } from "../../findings/catalogue.js";
import { type Finding, isFault } from "../../findings/finding.js";
import { formatNumber } from "../../findings/wording.js";
import { groupByKind, isGuess, titleOf } from "../findings-text.js";
import { html, type Markup, shorten } from "./markup.js";

/** Roughly how many characters of findings a page holds. Every kind gets at least one. */
const PAGE_ALLOWANCE = 80_000;
const LONGEST_TEXT = 600;

/** Faults first and then notes, each kind under one heading. */
export function renderFindings(findings: readonly Finding[], share: number): Markup {
  if (findings.length === 0) return html`<p>None.</p>`;
  const kinds = groupByKind(findings);
  const allowance = (PAGE_ALLOWANCE * share) / kinds.length;
  return html`${kinds.map((kind) => renderKind(kind, allowance))}`;
}

function renderKind(kind: readonly Finding[], allowance: number): Markup {
  const [first] = kind;
  const items: Markup[] = [];
  let spent = 0;
  for (const finding of kind.toSorted((a, b) => Number(isGuess(b)) - Number(isGuess(a)))) {
    if (spent > allowance) break;
    const item = renderFinding(finding);
    items.push(item);
    spent += item.source.length;
  }
  const hidden = kind.length - items.length;
  return html`<div class="kind ${first.severity}">
    <h4><span class="tag">${isFault(first) ? "Fault" : "Note"}</span> ${titleOf(kind)}</h4>
    <p class="quiet">${CATALOGUE[first.code].meaning}</p>
    <ul>${items}</ul>
    ${hidden > 0 && html`<p>And ${formatNumber(hidden)} more, which <code>--json</code> lists.</p>`}
  </div>`;
}

function renderFinding(finding: Finding): Markup {
  const { path, fix } = finding;
  const message = finding.message.replace(CATALOGUE[finding.code].meaning, "").trim();
  const outcome = outcomeOf(finding);
  return html`<li>
    ${path !== undefined && html`<p class="path"><bdi>${shorten(path, LONGEST_TEXT)}</bdi></p>`}
    <p>${shorten(message, LONGEST_TEXT)}</p>
    ${outcome && html`<p><strong>${outcome}</strong> ${fix && shorten(fix, LONGEST_TEXT)}</p>`}
  </li>`;
}

function outcomeOf(finding: Finding): string | null {
  if (!finding.repairable) return isFault(finding) ? "A repair cannot fix this." : null;
  const certainty = isGuess(finding) ? "best guess" : "certain";
  if (finding.repaired) return `✓ Repaired (${certainty}):`;
  return isFault(finding) ? `Fix (${certainty}):` : "Optional:";
}
