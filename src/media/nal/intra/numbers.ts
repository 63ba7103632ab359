/** A standard's table, written as text so that the formatter leaves it compact. */
export function numbers(text: string): number[] {
  return text.split(" ").map(Number);
}
