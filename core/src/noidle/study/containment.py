"""What a worker process does first, before it loads anything large."""

import contextlib
import ctypes
import os
import signal
import sys
import threading
import time
import warnings
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def contain(parent: int, memory_bytes: int, verbose: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The report owns stdout, and the parent has already shown every note.
    os.dup2(2 if verbose else os.open(os.devnull, os.O_WRONLY), 1)
    warnings.simplefilter("ignore")
    if verbose:
        import logging

        logging.getLogger("noidle").setLevel(logging.DEBUG)
        logging.getLogger("noidle").addHandler(logging.StreamHandler())
    if sys.platform == "linux":
        import resource

        # This works even while a method hangs in C code that holds the interpreter.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (memory_bytes, memory_bytes))
        # If the system runs out of memory all the same, it should pick this process.
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
