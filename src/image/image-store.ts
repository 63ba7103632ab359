/** Where a card's copy goes: an image as long as the card, and its map. */
export interface ImageStore {
  /** What has not been written reads as zeros. */
  read(offset: number, into: Uint8Array): Promise<void>;
  /** Only ever over zeros or the same bytes, so zeros need not be stored. */
  write(offset: number, bytes: Uint8Array): Promise<void>;
  /** Makes every finished write durable, and only then replaces the map, in one step. */
  saveMap(text: string): Promise<void>;
  /** How many more bytes the image can take. Null if the disk does not say. */
  room(): Promise<number | null>;
}
