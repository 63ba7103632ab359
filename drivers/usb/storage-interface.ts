const MASS_STORAGE_CLASS = 0x08;
const SCSI_SUBCLASS = 0x06;
const BULK_ONLY_PROTOCOL = 0x50;

export interface StorageInterface {
  readonly configurationValue: number;
  readonly interfaceNumber: number;
  /** Set where the interface has another setting too, as a UAS reader's does. */
  readonly alternateSetting: number | undefined;
  readonly endpoints: Readonly<Record<USBDirection, number>>;
}

/** The device's Bulk-Only SCSI interface, if it has one. */
export function findStorageInterface(device: USBDevice): StorageInterface | undefined {
  const configuration = device.configuration ?? device.configurations[0];
  for (const { interfaceNumber, alternates } of configuration?.interfaces ?? []) {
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
    };
  }
  return undefined;
}

function isBulkOnly(setting: USBAlternateInterface): boolean {
  return (
    setting.interfaceClass === MASS_STORAGE_CLASS &&
    setting.interfaceSubclass === SCSI_SUBCLASS &&
    setting.interfaceProtocol === BULK_ONLY_PROTOCOL
  );
}
