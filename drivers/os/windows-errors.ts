import { ERROR } from "./windows-headers.js";

type Meaning = readonly [code: string, words: string];

const GONE: Meaning = ["ENODEV", "the card is not there"];
const UNKNOWN_REQUEST: Meaning = ["ENOTSUP", "the drive does not know the request"];
const NOT_FOUND: Meaning = ["ENOENT", "there is no such drive"];

/** Node's own translation calls an unknown request EISDIR, and a denied write EBADF. */
const MEANINGS: Readonly<Record<number, Meaning>> = {
  [ERROR.ERROR_INVALID_FUNCTION]: UNKNOWN_REQUEST,
  [ERROR.ERROR_NOT_SUPPORTED]: UNKNOWN_REQUEST,
  [ERROR.ERROR_FILE_NOT_FOUND]: NOT_FOUND,
  [ERROR.ERROR_PATH_NOT_FOUND]: NOT_FOUND,
  [ERROR.ERROR_ACCESS_DENIED]: ["EACCES", "access is denied"],
  [ERROR.ERROR_SHARING_VIOLATION]: ["EBUSY", "another program has it open"],
  [ERROR.ERROR_WRITE_PROTECT]: ["EROFS", "the card is write-protected"],
  [ERROR.ERROR_INVALID_PARAMETER]: ["EINVAL", "the drive refused the request"],
  [ERROR.ERROR_NOT_READY]: GONE,
  [ERROR.ERROR_DEV_NOT_EXIST]: GONE,
  [ERROR.ERROR_NO_SUCH_DEVICE]: GONE,
  [ERROR.ERROR_MEDIA_CHANGED]: GONE,
  [ERROR.ERROR_NO_MEDIA_IN_DRIVE]: GONE,
  [ERROR.ERROR_DEVICE_NOT_CONNECTED]: GONE,
  [ERROR.ERROR_DEVICE_REMOVED]: GONE,
  [ERROR.ERROR_CRC]: ["EIO", "the card can no longer read what is stored there"],
  [ERROR.ERROR_SECTOR_NOT_FOUND]: ["EIO", "the drive cannot find the sector"],
  [ERROR.ERROR_GEN_FAILURE]: ["EIO", "the drive is not working"],
  [ERROR.ERROR_SEM_TIMEOUT]: ["EIO", "the drive did not answer in time"],
  [ERROR.ERROR_IO_DEVICE]: ["EIO", "the drive reported an error"],
};

/** Its `code` is the Unix name for the same failure, which is what the shared drivers look at. */
export function win32Error(number: number): Error {
  const [code, words] = MEANINGS[number] ?? ["UNKNOWN", "the request failed"];
  return Object.assign(new Error(`${words}, Windows error ${number}`), { code });
}
