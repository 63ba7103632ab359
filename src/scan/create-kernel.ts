import type { Kernel } from "./kernel.js";
import { createSimdKernel } from "./simd.js";
import { TwinKernel } from "./twin.js";

/** The fastest kernel that runs here, with `workspaceBytes` of memory from `WORKSPACE_START` on. */
export function createKernel(workspaceBytes: number): Kernel {
  try {
    return createSimdKernel(workspaceBytes);
  } catch {
    return new TwinKernel(workspaceBytes);
  }
}
