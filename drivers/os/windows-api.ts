// The calls into kernel32, and no decisions. Those that wait for a drive run on a worker thread.
import type { LibraryHandle } from "koffi";
import { KIB } from "../../src/base/bytes.js";
import type { RawHandle } from "./system-calls.js";
import { win32Error } from "./windows-errors.js";
import { ERROR, FILE } from "./windows-headers.js";

/** A failed call throws a `win32Error`. */
export interface WindowsApi {
  open(path: string, access: number, flags?: number): Promise<DeviceHandle>;
  /** Every volume, as `\\?\Volume{GUID}\`. */
  volumeNames(): string[];
  /** Its drive letter and the folders that it is mounted in, each with a last backslash. */
  pathsOf(volumeName: string): string[];
  labelOf(volumeName: string): Promise<string>;
  windowsFolder(): string;
}

export interface DeviceHandle extends RawHandle {
  /** DeviceIoControl, for a request that gets an answer. */
  ask(code: number, input?: Uint8Array): Promise<Uint8Array>;
  /** DeviceIoControl, for a request that only succeeds or fails. */
  tell(code: number): Promise<void>;
}

const INVALID_HANDLE = -1;
/** Holds the layout of a disk with 128 partitions. */
const ANSWER_BYTES = 32 * KIB;
const TEXT_LETTERS = 32 * KIB;

export async function loadWindowsApi(): Promise<WindowsApi> {
  const { default: koffi } = await import("koffi");
  const kernel = declareKernel(koffi.load("kernel32.dll"));
  const { check, call } = callers(kernel);
  const text = new Uint16Array(TEXT_LETTERS);

  return {
    async open(path, access, flags = 0) {
      const share = FILE.FILE_SHARE_READ | FILE.FILE_SHARE_WRITE;
      const args = [path, access, share, null, FILE.OPEN_EXISTING, flags, null];
      return deviceHandle(kernel, await call(kernel.CreateFileW, args, INVALID_HANDLE));
    },
    volumeNames() {
      const search = check(kernel.FindFirstVolumeW(text, text.length), INVALID_HANDLE);
      const names: string[] = [];
      do names.push(stringsIn(text)[0]);
      while (kernel.FindNextVolumeW(search, text, text.length));
      const ending = kernel.GetLastError();
      kernel.FindVolumeClose(search);
      if (ending !== ERROR.ERROR_NO_MORE_FILES) throw win32Error(ending);
      return names;
    },
    pathsOf(volumeName) {
      text.fill(0);
      const needed = new Uint32Array(1);
      check(kernel.GetVolumePathNamesForVolumeNameW(volumeName, text, text.length, needed));
      return stringsIn(text);
    },
    async labelOf(volumeName) {
      const label = new Uint16Array(FILE.MAX_PATH + 1);
      const args = [volumeName, label, label.length, null, null, null, null, 0];
      await call(kernel.GetVolumeInformationW, args);
      return stringsIn(label)[0] ?? "";
    },
    windowsFolder() {
      check(kernel.GetSystemWindowsDirectoryW(text, text.length));
      return stringsIn(text)[0];
    },
  };
}

type Native = ReturnType<LibraryHandle["func"]>;
type Kernel = Record<keyof typeof SIGNATURES, Native>;

/** The result's type, then those of the arguments. A HANDLE is an `intptr`. */
const SIGNATURES = {
  CloseHandle: "int intptr",
  CreateFileW: "intptr str16 uint32 uint32 void* uint32 uint32 void*",
  DeviceIoControl: "int intptr uint32 void* uint32 void* uint32 void* void*",
  FindFirstVolumeW: "intptr void* uint32",
  FindNextVolumeW: "int intptr void* uint32",
  FindVolumeClose: "int intptr",
  FlushFileBuffers: "int intptr",
  GetLastError: "uint32",
  GetSystemWindowsDirectoryW: "uint32 void* uint32",
  GetVolumeInformationW: "int str16 void* uint32 void* void* void* void* uint32",
  GetVolumePathNamesForVolumeNameW: "int str16 void* uint32 void*",
  ReadFile: "int intptr void* uint32 void* void*",
  SetFilePointerEx: "int intptr int64 void* uint32",
  WriteFile: "int intptr void* uint32 void* void*",
};

function declareKernel(library: LibraryHandle): Kernel {
  const declared = Object.entries(SIGNATURES).map(([name, signature]) => {
    const [result, ...parameters] = signature.split(" ");
    return [name, library.func("__stdcall", name, result, parameters)];
  });
  return Object.fromEntries(declared);
}

interface Callers {
  /** Throws the last error if `result` is `failure`. */
  check(result: number, failure?: number): number;
  /** The same for a call on a worker thread. */
  call(native: Native, args: unknown[], failure?: number): Promise<number>;
}

function callers(kernel: Kernel): Callers {
  const check: Callers["check"] = (result, failure = 0) => {
    if (result === failure) throw win32Error(kernel.GetLastError());
    return result;
  };
  const call: Callers["call"] = (native, args, failure) =>
    new Promise((settle, fail) => {
      // koffi keeps the worker's last error only for the length of this callback.
      native.async(...args, (error: unknown, result: number) => {
        try {
          if (error) throw error;
          settle(check(result, failure));
        } catch (reason) {
          fail(reason);
        }
      });
    });
  return { check, call };
}

/** Transfers share the handle's position, so the caller makes one at a time. */
function deviceHandle(kernel: Kernel, handle: number): DeviceHandle {
  const { check, call } = callers(kernel);
  const transfer = async (native: Native, bytes: Uint8Array, position: number): Promise<number> => {
    const moved = new Uint32Array(1);
    check(kernel.SetFilePointerEx(handle, position, null, FILE.FILE_BEGIN));
    await call(native, [handle, bytes, bytes.length, moved, null]);
    return moved[0];
  };
  return {
    read: async (into, at, length, position) => ({
      bytesRead: await transfer(kernel.ReadFile, into.subarray(at, at + length), position),
    }),
    write: async (data, at, length, position) => ({
      bytesWritten: await transfer(kernel.WriteFile, data.subarray(at, at + length), position),
    }),
    sync: async () => void (await call(kernel.FlushFileBuffers, [handle])),
    close: async () => void (await call(kernel.CloseHandle, [handle])),
    async ask(code, input) {
      const answer = new Uint8Array(ANSWER_BYTES);
      const length = new Uint32Array(1);
      const question = [input ?? null, input?.length ?? 0];
      const args = [handle, code, ...question, answer, answer.length, length, null];
      await call(kernel.DeviceIoControl, args);
      return answer.subarray(0, length[0]);
    },
    async tell(code) {
      const length = new Uint32Array(1);
      await call(kernel.DeviceIoControl, [handle, code, null, 0, null, 0, length, null]);
    },
  };
}

/** Each string ends in a zero, and an empty one ends the list. */
function stringsIn(letters: Uint16Array): string[] {
  const strings = Buffer.from(letters.buffer).toString("utf16le").split("\0");
  return strings.slice(0, strings.indexOf(""));
}
