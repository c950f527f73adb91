"""Writes a new plugin from the templates in this folder."""

import importlib.metadata
import keyword
import re
from importlib.util import find_spec
from pathlib import Path
from string import Template

from talbcore._errors import InputError
from talbcore._plugins.registry import CORE, registry
from talbcore._protocols.hooks import API_VERSION

KINDS = ("algorithm", "decoder", "objective", "operator", "encoding", "rule")
_FLAGS = {
    "algorithm": "-a $name",
    "decoder": "-a hill-climb -d $name",
    "objective": "-a hill-climb -O $name --then $name",
    "operator": "-a hill-climb:operators=$name",
    "encoding": "-a hill-climb -e $name",
    "rule": "--rule $name",
}


def scaffold(name: str, kind: str, folder: Path) -> Path:
    """Returns the path of the component's source."""
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        raise InputError(f"{name!r} will not do as a name: use lower-case words and hyphens")
    taken = {
        registry().entry(other, known).package
        for other in (*KINDS, "reader", "writer", "command")
        for known in registry().names(other)
    }
    module = "talb_" + name.replace("-", "_")
    if name in registry().names(kind) or f"talb-{name}" in taken or find_spec(module):
        raise InputError(f"the name {name!r} is taken by an installed plugin; choose another")
    title = name.title().replace("-", "")
    values = {
        "name": name,
        "kind": kind,
        "module": module,
        "title": title + kind.title() if keyword.iskeyword(title) or title == "ClassVar" else title,
        "flags": Template(_FLAGS[kind]).substitute(name=name),
        "core_version": importlib.metadata.version(CORE),
        "api_version": str(API_VERSION),
    }
    source = folder / module / "__init__.py"
    files = {
        source: (kind, "hook"),
        source.with_name("py.typed"): (),
        folder / "pyproject.toml": ("pyproject",),
        folder / "README.md": ("readme",),
        folder / "tests" / f"test_{values['module']}.py": ("test",),
    }
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} exists and is not empty")
        for path, templates in files.items():
            parts = (
                Path(__file__).with_name(f"{t}.template").read_text("utf-8") for t in templates
            )
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template("\n\n".join(parts)).substitute(values), "utf-8")
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return source
