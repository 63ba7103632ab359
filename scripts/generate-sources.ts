import { assembleWasm } from "./assemble-wasm.js";
import { compileAssembly } from "./compile-assembly.js";
import { compileInlineScripts } from "./compile-inline-scripts.js";

/** Writes every `.generated.ts` module that the source imports. */
export async function generateSources(): Promise<void> {
  await assembleWasm();
  await compileAssembly();
  await compileInlineScripts();
}
