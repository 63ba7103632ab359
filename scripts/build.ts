import { join } from "node:path";
import { bundle, bundleLibrary } from "./bundle.js";
import { compileKernel } from "./compile-kernel.js";
import { declareTypes } from "./declare-types.js";

const outdir = process.argv[2] ?? "dist";
const library = join(outdir, "library");

await compileKernel();
await bundle(outdir);
await bundleLibrary(library);
await declareTypes(library);
