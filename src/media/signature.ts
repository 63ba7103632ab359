export { JPEG_START } from "./jpeg/recognise.js";
export { extensionOf, SIGNATURE_BYTES } from "./registry.js";
