import { decode, u8 } from "../../src/base/layout.js";

/** The parts of a `USBConfiguration` that say how to reach its storage. */
export interface Configuration {
  readonly configurationValue: number;
  readonly interfaces: { readonly interfaceNumber: number; readonly alternates: Setting[] }[];
}

export interface Setting {
  readonly alternateSetting: number;
  readonly interfaceClass: number;
  readonly interfaceSubclass: number;
  readonly interfaceProtocol: number;
  readonly endpoints: Pick<USBEndpoint, "endpointNumber" | "direction" | "type">[];
}

const HEADER = { length: u8(0), type: u8(1) };
const HEADER_BYTES = 2;
const TYPE = { configuration: 2, interface: 4, endpoint: 5 };
const CONFIGURATION_VALUE = u8(5);
const INTERFACE = {
  interfaceNumber: u8(2),
  alternateSetting: u8(3),
  interfaceClass: u8(5),
  interfaceSubclass: u8(6),
  interfaceProtocol: u8(7),
};
const ENDPOINT = { address: u8(2), attributes: u8(3) };
const ENDPOINT_IN_FLAG = 0x80;
const ENDPOINT_NUMBER_MASK = 0x0f;
const TRANSFER_TYPE_MASK = 0x03;
const BULK = 2;

/**
 * The first configuration in a device's raw descriptors, with only its bulk endpoints. It stops at
 * a descriptor that does not fit.
 */
export function parseConfiguration(bytes: Uint8Array): Configuration | undefined {
  let configuration: Configuration | undefined;
  let setting: Setting | undefined;
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const { length, type } = decode(HEADER, bytes, at);
    if (length < HEADER_BYTES || at + length > bytes.length) break;
    if (type === TYPE.configuration) {
      if (configuration) break;
      configuration = { configurationValue: CONFIGURATION_VALUE.get(bytes, at), interfaces: [] };
    } else if (type === TYPE.interface && configuration) {
      const { interfaceNumber, ...fields } = decode(INTERFACE, bytes, at);
      setting = { ...fields, endpoints: [] };
      const known = configuration.interfaces.find((it) => it.interfaceNumber === interfaceNumber);
      if (known) known.alternates.push(setting);
      else configuration.interfaces.push({ interfaceNumber, alternates: [setting] });
    } else if (type === TYPE.endpoint) {
      const { address, attributes } = decode(ENDPOINT, bytes, at);
      if ((attributes & TRANSFER_TYPE_MASK) === BULK) {
        const direction = address & ENDPOINT_IN_FLAG ? "in" : "out";
        const endpointNumber = address & ENDPOINT_NUMBER_MASK;
        setting?.endpoints.push({ endpointNumber, direction, type: "bulk" });
      }
    }
    at += length;
  }
  return configuration;
}
