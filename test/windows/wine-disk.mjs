// Loaded before cardmend under Wine, which opens, reads, writes, flushes, locks and dismounts a
// Linux block device, but answers no question about one, and says that every volume is on disk 0.
// This answers those questions for the card alone. All other calls go through to Wine.
import koffi from "koffi";

const CARD = /^\\\\\.\\(PhysicalDrive2|E:)$/;
/** Wine names the volume of E: by the letter's code. */
const CARD_VOLUME = /^\\\\\?\\Volume\{0{8}(-0{4}){3}-0{10}45\}$/;

function structure(length, words, text = "") {
  const bytes = Buffer.alloc(length);
  for (const [at, value] of Object.entries(words)) bytes.writeUInt32LE(value, Number(at));
  return Buffer.concat([bytes, Buffer.from(text)]);
}

const GEOMETRY = 0x700a0;
const IS_WRITABLE = 0x70024;
const CHANGE_COUNT = 0x2d0800;
const DESCRIPTOR = 0x2d1400;
const EXTENTS = 0x560000;

const ANSWERS = {
  [GEOMETRY]: structure(40, { 20: 512, 24: Number(process.env.CARD_BYTES) }),
  [IS_WRITABLE]: structure(0, {}),
  [CHANGE_COUNT]: structure(4, { 0: 1 }),
  [DESCRIPTOR]: structure(40, { 8: 0x10000, 16: 40, 28: 7 }, "Loop Reader\0"),
  [EXTENTS]: structure(32, { 0: 1, 8: 2 }),
};

const cardHandles = new Set();

const WRAPPERS = {
  CreateFileW(native, [given, ...args], done) {
    const path = CARD_VOLUME.test(given) ? "\\\\.\\E:" : given;
    native.async(path, ...args, (error, handle) => {
      if (CARD.test(path)) cardHandles.add(handle);
      else cardHandles.delete(handle);
      done(error, handle);
    });
  },
  DeviceIoControl(native, args, done) {
    const [handle, code, , , output, , length] = args;
    const answer = cardHandles.has(handle) && ANSWERS[code];
    if (!answer) return native.async(...args, done);
    output?.set(answer);
    length[0] = answer.length;
    done(null, 1);
  },
};

const { load } = koffi;
koffi.load = (path) => {
  const library = load(path);
  return {
    func(convention, name, ...types) {
      const native = library.func(convention, name, ...types);
      const wrapper = WRAPPERS[name];
      return wrapper
        ? { async: (...args) => wrapper(native, args.slice(0, -1), args.at(-1)) }
        : native;
    },
  };
};
