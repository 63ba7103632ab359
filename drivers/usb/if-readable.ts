/**
 * Reads a name or the configuration of a `USBDevice`. In the `usb` package these are getters that
 * may ask the device. They throw without permission to open it, or if it takes over 100 ms.
 */
export function ifReadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
