"""Where the `trigen-xl` command starts. It imports next to nothing, so that Ctrl-C is heard from the first moment."""

import os
import signal
import sys

from trigen_xl.cli import STOPPED, STOPPED_WORDS


def invoke(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code. No error escapes."""
    from trigen_xl.cli.commands import perform

    return perform(arguments)


def main(arguments: list[str] | None = None) -> None:
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:  # a background job is meant to ignore Ctrl-C
        signal.signal(signal.SIGINT, _leave)
    import contextlib
    import gc

    from trigen_xl.cli.commands import perform
    from trigen_xl.cli.output import guard_streams

    gc.set_threshold(100_000)  # a year of cells is many small lists, none of them garbage
    guard_streams()
    try:
        signal.signal(signal.SIGINT, usual)
        code = perform(arguments)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the work is done
    except KeyboardInterrupt:
        _leave()
    with contextlib.suppress(BrokenPipeError):
        sys.stdout.close()
    sys.exit(code)


def _leave(*_: object) -> None:
    """End at once: a library that is being imported may turn a `KeyboardInterrupt` into another error."""
    os.write(2, f"{STOPPED_WORDS}\n".encode())
    os._exit(STOPPED)
