import { type FileCheck, SAME_THREAD_CHECKER } from "../checker.js";
import type { Reply, Request } from "./messages.js";
import { replay } from "./recording.js";

interface Port {
  on(event: "message", listener: (request: Request) => void): void;
  postMessage(reply: Reply, transfer?: ArrayBuffer[]): void;
}

/** The whole life of a thread. An error in it goes unhandled, and so reaches the pool. */
export function serve(port: Port): void {
  const checks = new Map<number, FileCheck>();

  async function answer(request: Request): Promise<void> {
    const { id } = request;
    const check = checks.get(id);
    if (request.type === "open") {
      checks.set(id, await SAME_THREAD_CHECKER.open(request.name, replay(request.recording)));
    } else if (request.type === "push") {
      const { buffer, length } = request;
      await check?.push(new Uint8Array(buffer, 0, length));
      port.postMessage({ type: "taken", buffer }, [buffer]);
    } else if (check) {
      checks.delete(id);
      port.postMessage({ type: "verdict", id, verdict: await check.finish() });
    }
  }

  let queue = Promise.resolve();
  port.on("message", (request) => {
    queue = queue.then(() => answer(request));
  });
}
