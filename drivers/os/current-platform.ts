import { linux } from "./linux.js";
import { macos } from "./macos.js";
import type { Platform } from "./platform.js";
import { systemCalls } from "./system-calls.js";
import { windows } from "./windows.js";

export function currentPlatform(): Platform {
  if (process.platform === "darwin") return macos(systemCalls);
  if (process.platform === "win32") return windows(systemCalls);
  return linux(systemCalls);
}
