import { usageError } from "../exit-code.js";

export function run(): Promise<number> {
  throw usageError("`image` is not built yet.");
}
