"""Keeping a server's memory near what it uses, where the C library is glibc."""

import ctypes
import gc
import platform

_MMAP_THRESHOLD, _ARENA_MAX = -3, -8  # mallopt's names
_NO_HUGE_PAGES = 41  # prctl's PR_SET_THP_DISABLE
_LARGE = 2_000_000  # bytes


def return_freed_memory() -> None:
    """From now on. glibc would keep each thread's largest arrays for ever, 200 MB in all."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_ARENA_MAX, 1)
        libc.mallopt(_MMAP_THRESHOLD, _LARGE)
        libc.malloc_trim(0)
        # A search writes to little of its large arrays, but each huge page would count in full.
        libc.prctl(_NO_HUGE_PAGES, *map(ctypes.c_ulong, (1, 0, 0, 0)))
