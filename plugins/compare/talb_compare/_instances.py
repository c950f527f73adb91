"""Finds instance files."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from talbcore import InputError

_PAPERWORK = re.compile(r"\.|~\$|readme|licen[cs]e|.*\.(md|toml|sqlite(-\w+)?)$", re.IGNORECASE)


def files_at(path: Path) -> list[Path]:
    """The file itself, or the files directly inside a folder."""
    if not path.is_dir():
        return [path]
    if files := _instances(path.iterdir()):
        return files
    raise InputError(f"{path}: this folder holds no instance files; name the folders that do")


def files_matching(pattern: str, folder: Path) -> list[Path]:
    matches = [folder / match for match in glob.glob(pattern, root_dir=folder, recursive=True)]
    if matches == [folder / pattern]:
        return files_at(folder / pattern)
    if files := _instances(matches):
        return files
    raise InputError(
        f"no file matches {pattern!r} in {folder}. Name the folder of instances with --instances."
    )


def _instances(paths: Iterable[Path]) -> list[Path]:
    files = (path for path in paths if path.is_file() and not _PAPERWORK.match(path.name))
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> list[str | int]:
    """P9 before P12."""
    pieces = re.split(r"([0-9]+)", str(path))
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
