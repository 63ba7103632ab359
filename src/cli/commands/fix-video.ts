import { usageError } from "../exit-code.js";

export function run(): Promise<number> {
  throw usageError("`fix-video` is not built yet.");
}
