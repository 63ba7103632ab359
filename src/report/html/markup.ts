import { safeText } from "../safe-text.js";

/** HTML that this program wrote. Any plain string is text, and is escaped on its way in. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | null | undefined | false | readonly Content[];

/** A template whose values become text, between tags or in a quoted attribute. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const pieces = parts.map((part, index) => part.replace(/\n\s+/g, "\n") + sourceOf(values[index]));
  return new Markup(pieces.join(""));
}

/** JSON for a data block, which `</script>` or `<!--` in a name cannot break out of. */
export function jsonMarkup(value: unknown): Markup {
  return new Markup(JSON.stringify(value).replaceAll("<", "\\u003c"));
}

/** Keeps both ends of a long name: its number and its extension are at the end. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const half = Math.floor((length - 1) / 2);
  return `${text.slice(0, half)}…${text.slice(-half)}`;
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join("");
  if (content === null || content === undefined || content === false) return "";
  return safeText(String(content)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
