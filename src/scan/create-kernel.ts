import type { Kernel } from "./kernel.js";
import { ScalarKernel } from "./scalar-kernel.js";
import { createSimdKernel } from "./simd.js";
import { withWasm } from "./wasm.js";

/** The fastest kernel that runs here, with `workspaceBytes` of memory from `WORKSPACE_START` on. */
export function createKernel(workspaceBytes: number): Kernel {
  return withWasm(() => createSimdKernel(workspaceBytes)) ?? new ScalarKernel(workspaceBytes);
}
