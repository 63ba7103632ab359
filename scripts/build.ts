import { join } from "node:path";
import { assembleWasm } from "./assemble-wasm.js";
import { bundle, bundleLibrary } from "./bundle.js";
import { declareTypes } from "./declare-types.js";

const outdir = process.argv[2] ?? "dist";
const library = join(outdir, "library");

await assembleWasm();
await bundle(outdir);
await bundleLibrary(library);
await declareTypes(library);
