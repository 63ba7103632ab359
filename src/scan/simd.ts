import { KERNEL_BINARY } from "./kernel.generated.js";
import { type Kernel, WORKSPACE_START } from "./kernel.js";

const WASM_PAGE_BYTES = 65536;
const LANES = 4;
const LANE_BYTES = 4;

let compiled: WebAssembly.Module | undefined;

/** Throws where WebAssembly or its SIMD is missing, or its address space cannot be reserved. */
export function createSimdKernel(workspaceBytes: number): Kernel {
  compiled ??= new WebAssembly.Module(KERNEL_BINARY);
  const pages = Math.ceil((WORKSPACE_START + workspaceBytes) / WASM_PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  writePackingShuffles(new Uint8Array(memory.buffer));
  const { exports } = new WebAssembly.Instance(compiled, { host: { memory } });
  return { ...(exports as unknown as Omit<Kernel, "memory">), memory: memory.buffer };
}

/** Shuffle number n moves the lanes named by n's bits to the front of a vector. */
function writePackingShuffles(table: Uint8Array): void {
  for (let lanes = 0; lanes < 1 << LANES; lanes++) {
    let at = lanes * LANES * LANE_BYTES;
    for (let byte = 0; byte < LANES * LANE_BYTES; byte++) {
      if (lanes & (1 << Math.floor(byte / LANE_BYTES))) table[at++] = byte;
    }
  }
}
