"""How Ctrl-C stops a run. Only the main process reacts to it, and only where it can stop cleanly."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def _can_set_handlers() -> bool:
    return threading.current_thread() is threading.main_thread()


def treat_termination_as_ctrl_c() -> None:
    if _can_set_handlers():
        signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Hold back Ctrl-C until the end of a step that must not be left half done."""
    received: list[int] = []
    earlier_handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (_STOP_SIGNALS if _can_set_handlers() else ())
    }
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def children_ignoring_ctrl_c() -> Iterator[None]:
    """Keep Ctrl-C from the processes that are started in this block, from their first instruction on.

    A console sends Ctrl-C to all its processes, and a spawned one imports for a while before it can set a handler.
    So it must inherit the setting. Windows drops a Ctrl-C that comes inside the block, so keep the block short.
    """
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        earlier_mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, earlier_mask)


def leave_ctrl_c_to_parent() -> None:
    """Set a worker's signal handlers, in place of those that a forked process inherits."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
