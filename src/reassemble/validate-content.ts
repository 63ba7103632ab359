import type { ByteSource } from "../media/byte-source.js";
import { hasOnlySpoiltMetadata } from "../media/jpeg/metadata-verdict.js";
import type { FileVerdict } from "../media/media-kind.js";
import { validateFile } from "../media/validate-file.js";

/**
 * As `validateFile`, for deciding what to keep. A photo whose picture holds is as much worth
 * keeping with a spoilt thumbnail as without, but that reading then proves nothing.
 */
export async function validateContent(name: string, source: ByteSource): Promise<FileVerdict> {
  const verdict = await validateFile(name, source);
  if (!hasOnlySpoiltMetadata(verdict)) return verdict;
  return { state: "whole", depth: "structure", goodBytes: source.bytes };
}
