/**
 * Cards for tests, with the truth about them. Nothing here shares code with the product.
 *
 *     for (const what of damageFor("fat32")) {
 *       const card = damagedCard(what, "fat32");
 *       // ...repair card.image in place...
 *       expect(losses(card, readFiles(card.image))).toEqual([]);
 *     }
 */
export { buildCard, buildCardFile } from "./build.js";
export * from "./camera-card.js";
export { Card, type Fate, type TrueFile } from "./card.js";
export { DAMAGE, damageFor, damageNamed, odditiesFor } from "./damage/catalogue.js";
export { type Damage, damagedCard } from "./damage/damage.js";
export { losses, opensSomeFile, type SeenFiles, wholeFiles } from "./losses.js";
export { FileMedium, type Medium, sameBytes, startsWith } from "./medium.js";
export { adoptCard, type MountedCard, mountCard, readFiles } from "./read.js";
export type { CardSpec, FileSpec } from "./spec.js";
export { CARD_TYPES, type CardType, sequence } from "./volume.js";
