"""Output paths: checked before the work, and written whole or not at all."""

import gc
import os
import secrets
import shutil
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from talbcore._errors import Fault, InputError


def _scratch(target: Path, suffix: str) -> Path:
    """An empty file beside the target, so that renaming it is atomic."""
    scratch = target.with_name(f".talb-{secrets.token_hex(6)}{suffix}")
    scratch.touch(exist_ok=False)
    return scratch


def _same(first: str | Path, second: str | Path) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def path_fault(path: Path, inputs: Iterable[str | Path] = ()) -> str | None:
    """Why nothing may be written there, if so."""
    target = Path(os.path.realpath(path))
    try:
        if any(_same(path, source) for source in inputs):
            return "this is an input, and would be overwritten; choose another name"
        if target.exists() and not target.is_file():
            return f"this is a {'folder' if target.is_dir() else 'device'}, not a file"
        if not target.parent.is_dir():
            return f"there is no folder {path.parent}"
        if target.exists():
            target.open("ab").close()  # Fails if it is read-only, or open in Excel on Windows.
        _scratch(target, "").unlink()
    except OSError as error:
        return f"it cannot be written: {error.strerror or error}"
    return None


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yields a scratch file that replaces `path` if the block succeeds."""
    if cause := path_fault(path):
        raise InputError(Fault(cause, str(path)))
    target, scratch = Path(os.path.realpath(path)), None
    try:
        scratch = _scratch(target, path.suffix.lower())
        yield scratch
        with scratch.open("ab") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        _discard_leftovers(error)
        cause = f"it cannot be written: {error.strerror or error}"
        raise InputError(Fault(cause, str(path))) from None
    finally:
        if scratch:
            with suppress(OSError):
                scratch.unlink()


def _discard_leftovers(error: BaseException | None) -> None:
    """What a failed writer left open fails again when it is collected, with a traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        while error:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook
