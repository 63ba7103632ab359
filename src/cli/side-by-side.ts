import { isUsbName } from "../../drivers/usb/usb-name.js";

/** Enough to keep a row of readers busy. Each audit has buffers of its own, so not more. */
const MOST_AT_ONCE = 8;

/** Node reads files on four threads unless told otherwise, and a stuck card holds on to one. */
export function reserveThreads(cards: number): void {
  process.env.UV_THREADPOOL_SIZE ??= String(4 + cards);
}

/** Runs a job on several targets at once, and yields the results in the targets' order. */
export async function* sideBySide<Result>(
  targets: readonly string[],
  job: (target: string, index: number) => Promise<Result>,
): AsyncGenerator<Result> {
  if (targets.length > 1) reserveThreads(MOST_AT_ONCE);
  const running: Promise<Result>[] = [];
  // The slots of a reader that is driven directly share one connection, so these take turns.
  let usbTurn: Promise<unknown> = Promise.resolve();
  for (const [index, target] of targets.entries()) {
    if (running.length === MOST_AT_ONCE) yield* running.splice(0, 1);
    const direct = isUsbName(target);
    const result = direct ? usbTurn.then(() => job(target, index)) : job(target, index);
    if (direct) usbTurn = result;
    running.push(result);
  }
  while (running.length > 0) yield* running.splice(0, 1);
}
