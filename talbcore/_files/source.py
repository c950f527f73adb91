"""An input file, read once and within limits."""

from collections.abc import Callable
from pathlib import Path

import attrs

from talbcore._errors import Fault, InputError
from talbcore._files.decoding import Decoded, decode
from talbcore._model.validation import MAX_TASKS

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_CELLS = 2_000_000

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as a plain .xlsx",
    b"%PDF": "a PDF; talb needs the spreadsheet that it was made from",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"\x89PNG": "a picture",
}


@attrs.frozen
class Source:
    path: Path
    data: bytes = attrs.field(repr=False)

    @classmethod
    def open(cls, path: str | Path) -> "Source":
        path = Path(path)
        if path.is_dir():
            raise InputError(Fault("this is a folder, not a file", str(path)))
        try:
            with path.open("rb") as file:
                source = cls(path, file.read(MAX_FILE_BYTES + 1))
        except FileNotFoundError:
            raise InputError(Fault("there is no such file", str(path))) from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(Fault(f"it cannot be read: {cause}", str(path))) from None
        if len(source.data) > MAX_FILE_BYTES:
            raise source.error(f"the file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB")
        if not source.data.strip():
            raise source.error("the file is empty")
        for start, what in _FOREIGN.items():
            if source.data.startswith(start):
                raise source.error(f"this is {what}")
        return source

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def text(self, encoding: str = "", recognise: Callable[[str], int] | None = None) -> Decoded:
        try:
            decoded = decode(self.data, encoding, recognise)
        except ValueError as error:
            raise self.error(str(error)) from None
        return decoded._replace(notice=decoded.notice and f"{self.path}: {decoded.notice}")

    def line(self, number: int) -> str:
        return f"{self.path}, line {number}"

    def too_many_rows(self) -> InputError:
        return self.error(
            f"a sheet has more than {MAX_ROWS:,} filled rows, the limit; "
            f"a line may have {MAX_TASKS:,} tasks"
        )

    def error(self, cause: str) -> InputError:
        return InputError(Fault(cause, str(self.path)))
