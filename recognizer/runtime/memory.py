"""Keeping a server's memory near what it uses, where the C library is glibc."""

import ctypes
import gc
import platform

_MMAP_THRESHOLD, _ARENA_MAX = -3, -8  # mallopt's names
_LARGE = 2_000_000  # bytes


def return_freed_memory() -> None:
    """From now on. glibc would keep each thread's largest arrays for ever, 200 MB in all."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_ARENA_MAX, 1)
        libc.mallopt(_MMAP_THRESHOLD, _LARGE)
        libc.malloc_trim(0)
