"""Serves one file over FUSE as a dying card would: a read that touches a bad sector fails.

Usage: failing-file.py IMAGE MOUNTPOINT LOG DELAY FIRST:COUNT...
Each read is logged as "offset length ok". A failed one takes DELAY seconds.
"""

import errno
import os
import stat
import sys
import time

from fusepy import FUSE, FuseOSError, Operations

image, mountpoint, log_path, delay, *patches = sys.argv[1:]
bad = [[512 * int(number) for number in patch.split(":")] for patch in patches]
file = os.open(image, os.O_RDONLY)
log = open(log_path, "a", buffering=1)


class FailingFile(Operations):
    def getattr(self, path, fh=None):
        if path == "/":
            return {"st_mode": stat.S_IFDIR | 0o555, "st_nlink": 2}
        if path != "/card":
            raise FuseOSError(errno.ENOENT)
        return {"st_mode": stat.S_IFREG | 0o444, "st_nlink": 1, "st_size": os.fstat(file).st_size}

    def read(self, path, size, offset, fh):
        fails = any(start < offset + size and offset < start + length for start, length in bad)
        log.write(f"{offset} {size} {int(not fails)}\n")
        if fails:
            time.sleep(float(delay))
            raise FuseOSError(errno.EIO)
        return os.pread(file, size, offset)


FUSE(FailingFile(), mountpoint, foreground=True, nothreads=True, ro=True, direct_io=True)
