"""Files in and out."""

from talbcore._files.protocols import Reader, Writer
from talbcore._files.readers import In2Reader, TableReader, TaggedReader
from talbcore._files.reading import read
from talbcore._files.solutions import read_solution
from talbcore._files.writers import CsvWriter, JsonWriter, XlsxWriter
from talbcore._files.writing import can_write, check_outputs, write, write_problem
from talbcore._hooks import hookimpl

__all__ = [
    "Reader",
    "Writer",
    "can_write",
    "check_outputs",
    "read",
    "read_solution",
    "write",
    "write_problem",
]


@hookimpl
def talb_readers() -> list[type]:
    return [TaggedReader, In2Reader, TableReader]


@hookimpl
def talb_writers() -> list[type]:
    return [JsonWriter, CsvWriter, XlsxWriter]
