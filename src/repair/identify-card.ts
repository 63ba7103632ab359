import { auditDevice } from "../audit/audit.js";
import { type CardError, isCardError } from "../base/card-error.js";
import type { BlockDevice } from "../device/block-device.js";
import type { CardInHand } from "../journal/match-journal.js";

/** A card that a cut has left unrecognisable can still be matched by its bytes. */
export async function identifyCard(
  device: BlockDevice,
  name: string,
  signal?: AbortSignal,
): Promise<CardInHand & { readonly auditError?: CardError }> {
  try {
    const { volumes } = await auditDevice(device, { quick: true, signal });
    return { device, name, signal, volumes: volumes.map((volume) => volume.summary) };
  } catch (error) {
    if (!isCardError(error) || ["cancelled", "device-gone"].includes(error.code)) throw error;
    return { device, name, signal, volumes: [], auditError: error };
  }
}
