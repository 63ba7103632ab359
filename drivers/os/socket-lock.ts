import type { Cleanup } from "../cleanups.js";
import { codeOf } from "../target-errors.js";

/**
 * Takes a lock by listening on a name: an abstract socket on Linux, a named pipe on Windows.
 * Node has no flock. Unlike a lock file, the name is gone the moment that the process is.
 */
export async function takeLock(socketName: string): Promise<Cleanup | undefined> {
  const { createServer } = await import("node:net");
  const server = createServer((visitor) => visitor.destroy()).unref();
  const release = (): Promise<void> => new Promise((closed) => server.close(() => closed()));
  return new Promise((settle, fail) => {
    server.once("error", (error) => {
      if (codeOf(error) === "EADDRINUSE") settle(undefined);
      else fail(error);
    });
    server.listen({ path: socketName, exclusive: true }, () => settle(release));
  });
}
