// Preloaded into the program: sends it a real signal as it starts its nth write to a card or journal.
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");

const [place, count, signal] = process.env.SIGNAL_AT.split(" ");

function signalAtNthCall(owner, method) {
  const original = owner[method];
  let calls = 0;
  owner[method] = function (...args) {
    if (++calls === Number(count)) {
      fs.writeSync(2, `sending ${signal}\n`);
      process.kill(process.pid, signal);
    }
    return original.apply(this, args);
  };
}

if (place === "card") {
  signalAtNthCall(fs, "write");
  syncBuiltinESMExports();
} else {
  fs.promises.open(__filename).then((file) => {
    signalAtNthCall(Object.getPrototypeOf(file), "writeFile");
    return file.close();
  });
}
