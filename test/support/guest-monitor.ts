import { connect } from "node:net";
import { createInterface } from "node:readline";

/** Connects to QEMU's monitor (QMP), and returns a function that sends it one command. */
export async function connectMonitor(socketPath: string) {
  const socket = connect(socketPath);
  const waiting = new Map();
  let nextId = 0;

  createInterface({ input: socket })
    .on("line", (line) => {
      const reply = JSON.parse(line);
      waiting.get(reply.id)?.(reply);
      waiting.delete(reply.id);
    })
    .on("error", () => socket.destroy());
  socket.on("close", () => {
    for (const settle of waiting.values()) settle({ error: { desc: "the guest has stopped" } });
  });

  async function send(execute: string, args = {}) {
    const id = nextId++;
    socket.write(`${JSON.stringify({ execute, arguments: args, id })}\n`);
    const reply: { error?; return? } = await new Promise((settle) => waiting.set(id, settle));
    if (reply.error) throw new Error(`${execute}: ${reply.error.desc}`);
    return reply.return;
  }

  await send("qmp_capabilities");
  return send;
}
