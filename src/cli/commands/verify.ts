import { usageError } from "../exit-code.js";

export function run(): Promise<number> {
  throw usageError("`verify` is not built yet.");
}
