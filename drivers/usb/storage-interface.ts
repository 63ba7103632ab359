import { type Configuration, parseConfiguration, type Setting } from "./descriptors.js";
import { ifReadable } from "./if-readable.js";

const MASS_STORAGE_CLASS = 0x08;
const BULK_ONLY_PROTOCOL = 0x50;

/** How a subclass's commands differ from plain SCSI. */
export interface Dialect {
  /** Shorter command blocks are padded to this. */
  readonly leastBlockBytes: number;
  readonly hasShortModeSense: boolean;
}

const ATAPI: Dialect = { leastBlockBytes: 12, hasShortModeSense: false };

/** By subclass: RBC, MMC-5, QIC-157, UFI, SFF-8070i and SCSI. */
const DIALECTS: Readonly<Record<number, Dialect>> = {
  1: { leastBlockBytes: 0, hasShortModeSense: false },
  2: ATAPI,
  3: ATAPI,
  4: ATAPI,
  5: ATAPI,
  6: { leastBlockBytes: 0, hasShortModeSense: true },
};

export interface StorageInterface {
  readonly configurationValue: number;
  readonly interfaceNumber: number;
  /** Set where the interface has another setting too, as a UAS reader's does. */
  readonly alternateSetting: number | undefined;
  readonly endpoints: Readonly<Record<USBDirection, number>>;
  readonly dialect: Dialect;
}

/** The device's Bulk-Only interface, if it has one. `descriptors` are the system's copy. */
export function findStorageInterface(
  device: USBDevice,
  descriptors: Uint8Array = new Uint8Array(0),
): StorageInterface | undefined {
  const configuration: Configuration | undefined =
    ifReadable(() => device.configuration ?? device.configurations[0]) ??
    parseConfiguration(descriptors);
  if (!configuration) return undefined;
  for (const { interfaceNumber, alternates } of configuration.interfaces) {
    const setting = alternates.find(isBulkOnly);
    const bulk = setting?.endpoints.filter(({ type }) => type === "bulk");
    const input = bulk?.find(({ direction }) => direction === "in");
    const output = bulk?.find(({ direction }) => direction === "out");
    if (!setting || !input || !output) continue;
    return {
      configurationValue: configuration.configurationValue,
      interfaceNumber,
      alternateSetting: alternates.length > 1 ? setting.alternateSetting : undefined,
      endpoints: { in: input.endpointNumber, out: output.endpointNumber },
      dialect: DIALECTS[setting.interfaceSubclass],
    };
  }
  return undefined;
}

function isBulkOnly(setting: Setting): boolean {
  return (
    setting.interfaceClass === MASS_STORAGE_CLASS &&
    setting.interfaceSubclass in DIALECTS &&
    setting.interfaceProtocol === BULK_ONLY_PROTOCOL
  );
}
