"""The application: the `talb` command, reading and writing files, and the planner's reports.

It travels in the core's wheel and may use the core's private names. What it makes public goes by
names in `talbcore`, such as `talbcore.read`. Each hook imports only what it offers, to keep
`talb --help` quick.
"""

from talbcore import Reader, Setting, Writer, hookimpl


@hookimpl
def talb_readers() -> list[type[Reader]]:
    from talb_app._files.benchmarks import TaggedReader
    from talb_app._files.in2 import In2Reader

    return [TaggedReader, In2Reader]


@hookimpl
def talb_writers() -> list[type[Writer]]:
    from talb_app._files.writing import JsonWriter

    return [JsonWriter]


@hookimpl
def talb_settings() -> list[Setting]:
    from talb_app._settings import BUILT_IN

    return list(BUILT_IN)
