import type { ByteSource, Measure } from "./byte-source.js";
import { kindOfExtension } from "./registry.js";
import { JPEG_KIND } from "./still-kinds.js";

export interface Family {
  readonly extensions: readonly string[];
  measure(source: ByteSource): Promise<Measure | null>;
}

export const JPEG_FAMILY = JPEG_KIND as Family;

export function familyOf(extension: string | null): Family | undefined {
  const kind = kindOfExtension(extension);
  return kind?.measure && (kind as Family);
}
