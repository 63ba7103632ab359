import { bundle } from "./bundle.js";
import { compileKernel } from "./compile-kernel.js";

await compileKernel();
await bundle(process.argv[2] ?? "dist");
