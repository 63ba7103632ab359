// Preloaded into the program: sends it a real signal as it makes its nth call of a file method.
const { writeSync } = require("node:fs");
const { open } = require("node:fs/promises");
const { setTimeout: pause } = require("node:timers/promises");

const [method, count, signal] = process.env.SIGNAL_AT.split(" ");
const DELIVERY_MS = 50;

open(__filename).then((file) => {
  const prototype = Object.getPrototypeOf(file);
  const original = prototype[method];
  let calls = 0;
  prototype[method] = async function (...args) {
    if (++calls === Number(count)) {
      writeSync(2, `sending ${signal}\n`);
      process.kill(process.pid, signal);
      await pause(DELIVERY_MS);
    }
    return original.apply(this, args);
  };
  return file.close();
});
