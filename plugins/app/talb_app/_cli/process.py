"""What any command needs from its process: SIGTERM as Ctrl-C, and streams that may fail."""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Iterator
from typing import Any

from talb_app._cli.terminal import BAD_INPUT, INTERRUPTED

_BROKEN_PIPE, _TERMINATED = 141, 143


class _Sink(io.FileIO):
    """Notes a failed write instead of raising, so that the command still saves its files."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            self.error = error
            return len(data)


def _guard(name: str) -> _Sink | None:
    if (stream := getattr(sys, name)) is None:  # it was closed, as by `>&-`
        stream = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8", closefd=False)
        setattr(sys, name, stream)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    stream.reconfigure(errors="backslashreplace")
    if stream.isatty():
        return None
    sink = _Sink(stream.fileno(), "w", closefd=False)
    guarded = io.TextIOWrapper(
        io.BufferedWriter(sink), stream.encoding, stream.errors, line_buffering=True
    )
    setattr(sys, name, guarded)
    return sink


@contextlib.contextmanager
def as_a_process() -> Iterator[None]:
    """Round a command that ends by raising `SystemExit`."""
    output, _ = _guard("stdout"), _guard("stderr")
    terminated = False

    def terminate(*_: object) -> None:
        nonlocal terminated
        # A scheduler may send it twice, and the second must not cut short the saving.
        if not terminated:
            terminated = True
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(_TERMINATED if terminated else INTERRUPTED)
    except SystemExit:
        if output:
            sys.stdout.flush()
        if output and isinstance(output.error, BrokenPipeError):
            sys.exit(_BROKEN_PIPE)
        if output and output.error:
            print(
                f"Error: standard output cannot be written: {output.error.strerror}",
                file=sys.stderr,
            )
            sys.exit(BAD_INPUT)
        if terminated:
            sys.exit(_TERMINATED)
        raise
