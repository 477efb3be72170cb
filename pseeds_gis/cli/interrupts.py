"""Ctrl-C ends the command with one line, wherever it strikes."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_AGAIN_AFTER_S = 0.05


@contextmanager
def quiet_interrupts() -> Iterator[None]:
    """An import, or the compiler, may turn the interruption into an error of its own, or swallow it."""
    pressed = threading.Event()
    handler, hook = signal.getsignal(signal.SIGINT), sys.unraisablehook

    def interrupt(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def raise_again(lost: "sys.UnraisableHookArgs") -> None:
        if issubclass(lost.exc_type, KeyboardInterrupt):
            timer = threading.Timer(_AGAIN_AFTER_S, _thread.interrupt_main)
            timer.daemon = True
            timer.start()
        elif not pressed.is_set():
            hook(lost)

    # A shell starts background jobs with Ctrl-C ignored, and so they stay.
    ours = handler is signal.default_int_handler and threading.current_thread() is threading.main_thread()
    if ours:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = raise_again
    try:
        yield
    except (KeyboardInterrupt, Exception):
        if not pressed.is_set():
            raise
        print("Interrupted.", file=sys.stderr)
        raise SystemExit(INTERRUPTED) from None
    finally:
        if ours:
            # What is left is Python's own shutdown, where an exception would print a traceback.
            signal.signal(signal.SIGINT, signal.SIG_DFL if pressed.is_set() else handler)
            sys.unraisablehook = hook
