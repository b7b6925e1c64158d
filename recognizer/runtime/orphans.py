"""Ending a process with its parent."""

import ctypes
import os
import sys
import threading
import time
from functools import cache


@cache
def exit_when_orphaned(parent: int) -> None:
    """A killed run must not leave processes behind, writing beside the run that resumes it."""

    def watch() -> None:
        if sys.platform == "win32":  # there an orphan keeps its parent's id
            system, synchronize, forever = ctypes.windll.kernel32, 0x100000, -1
            handle = system.OpenProcess(synchronize, False, parent)
            if not handle or system.WaitForSingleObject(handle, forever) != 0:
                return
        else:
            while os.getppid() == parent:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
