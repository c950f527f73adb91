"""Finds the plugins. One that is broken is listed with its fault and harms no other."""

import contextlib
import functools
import importlib.metadata
import importlib.util
import re
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs
import pluggy

from talbcore._errors import InputError, PluginError, suggestion
from talbcore._plugins.components import REQUIRED_METHODS, instantiate, shape_fault, split_spec
from talbcore._protocols.component import Component
from talbcore._protocols.hooks import API_VERSION, Hooks
from talbcore._protocols.problem import Setting

CORE = "talbcore"
KINDS = (*REQUIRED_METHODS, "setting", "command")
_HOOKS = [f"talb_{kind}s" for kind in KINDS]
# These were free in an earlier release, so a plugin may have them already. It keeps them.
_YIELDING = {
    *("idle-spread", "instances", "moves", "relocate", "smoothness", "tlbo-mixed"),
    *("change", "close", "exclusive", "lock", "peak", "walk", "contrast", "front", "verify"),
    *("brkga", "cmaes", "epsilon", "moead", "nsga2", "nsga3", "sms-emoa"),
    *("lines-html", "lines-xlsx"),
    *("board", "changes", "exhaustive", "pin", "rota", "sequence", "staff"),
}


@attrs.frozen
class Entry:
    """A component's class (or a setting or command), and the distribution that supplies it."""

    kind: str
    name: str
    component: Any
    package: str
    version: str


@attrs.frozen
class Broken:
    """A plugin, or one of its components, that could not be used."""

    name: str
    package: str
    error: str
    traceback: str = ""


class Registry:
    """The installed components, by kind (`"algorithm"`, `"decoder"`, ...) and name."""

    broken: list[Broken]

    def __init__(self, *, only: str = "") -> None:
        """With `only`, a kind, the plugins that offer none of that kind are not even imported."""
        self.broken, self._only = [], only
        self._entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self._qualified: dict[tuple[str, str], Entry] = {}
        self._manager = pluggy.PluginManager("talb")
        self._manager.add_hookspecs(Hooks)
        core = importlib.metadata.distribution(CORE)
        self._own = {CORE, *(line.split(";")[0].strip() for line in core.requires or ())}
        found = [
            (metadata["Name"], point.name, metadata["Version"], point)
            for point in _entry_points(*sys.path)
            if not only or point.attr or _may_offer(point.module, only)
            for metadata in [(point.dist or core).metadata]
        ]
        # The project's own plugins go first, so that a newcomer's clash cannot displace them.
        found.sort(key=lambda row: (row[0] not in self._own, row[:2]))
        for package, name, version, point in found:
            self._add(name, package, version, point.load)

    def names(self, kind: str) -> list[str]:
        return sorted(self._entries[kind])

    def entry(self, kind: str, name: str) -> Entry:
        """By `name` or `package/name`. Raises `InputError`, with near names, if there is none."""
        if entry := self._entries[kind].get(name) or self._qualified.get((kind, name)):
            return entry
        for broken in self.broken:
            if name == broken.name:
                raise InputError(f"{kind} {name!r} of {broken.package} is broken: {broken.error}")
        hint = suggestion(name, self.names(kind))
        if "," in name:
            hint = " Give one name at a time, and repeat the flag for several."
        elif self.broken and not hint:
            hint = " It may be in a plugin that is broken."
        for other in KINDS:
            if name in self._entries[other]:
                hint = f" That is the name of one of the {other}s."
        command = "solve --help" if kind == "setting" else f"list {kind}s"
        raise InputError(f"no {kind} {name!r} is installed.{hint} See `talb {command}`.")

    def package_prefix(self, kind: str, component: Component) -> str:
        """As in `talbcore/`, for a component whose name alone leads to another; else nothing."""
        first = self._entries[kind].get(component.name)
        others = (entry for entry in self._entries_of(kind) if entry is not first)
        return next((f"{e.package}/" for e in others if e.component is type(component)), "")

    def create(self, kind: str, component: Any, /, **parameters: Any) -> Any:
        """A component from `"name:key=value,key=value"`, a class or an object, with parameters."""
        if isinstance(component, str):
            name, settings = split_spec(component)
            return instantiate(kind, self.entry(kind, name).component, settings | parameters)
        is_class = isinstance(component, type)
        if fault := shape_fault(kind, component if is_class else type(component)):
            raise PluginError(fault)
        if is_class:
            return instantiate(kind, component, parameters)
        return attrs.evolve(component, **parameters) if parameters else component

    def _entries_of(self, kind: str) -> list[Entry]:
        """With those whose plain name another plugin has taken."""
        return [entry for entry in self._qualified.values() if entry.kind == kind]

    def _add(self, name: str, package: str, version: str, load: Callable[[], object]) -> None:
        try:
            plugin = load()
            wanted = getattr(plugin, "TALB_API", API_VERSION)
            if wanted not in range(1, API_VERSION + 1):
                raise PluginError(
                    f"it is written for API version {wanted!r}, and this talbcore offers "
                    f"version {API_VERSION}; upgrade talbcore"
                )
            self._manager.register(plugin, f"{package}:{name}")
            offered = self._offered(plugin)
        except PluginError as error:
            self.broken.append(Broken(name, package, str(error)))
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            self.broken.append(Broken(name, package, cause, traceback.format_exc()))
        else:
            for kind, component in offered:
                title = getattr(component, "name", None)
                title = title if isinstance(title, str) else name
                if fault := self._fault(kind, title, component):
                    self.broken.append(Broken(title, package, fault))
                else:
                    entry = Entry(kind, title, component, package, version)
                    self._entries[kind][title] = self._qualified[kind, f"{package}/{title}"] = entry

    def _offered(self, plugin: object) -> list[tuple[str, Any]]:
        offered = []
        callers = self._manager.get_hookcallers(plugin) or []
        marked = {caller.name for caller in callers}
        for name in _HOOKS:
            if hasattr(plugin, name) and name not in marked:
                raise PluginError(f"{name} needs the decorator @talbcore.hookimpl")
        for caller in callers:
            if caller.name not in _HOOKS:
                raise PluginError(f"{caller.name} is not a hook.{suggestion(caller.name, _HOOKS)}")
            if self._only and caller.name != f"talb_{self._only}s":
                continue  # That hook may import much.
            others = self._manager.get_plugins() - {plugin}
            # One plugin at a time, to know whose component or failure it is.
            for components in self._manager.subset_hook_caller(caller.name, others)():
                if not isinstance(components, list | tuple):
                    raise PluginError(f"{caller.name} must return a list, not {components!r}")
                offered += [(KINDS[_HOOKS.index(caller.name)], item) for item in components]
        return offered

    def _fault(self, kind: str, name: str, component: Any) -> str | None:
        if kind == "command":
            import click

            if not isinstance(component, click.Command):
                return f"{component!r} is not a click command"
        elif kind == "setting":
            if not (isinstance(component, Setting) and re.fullmatch("[a-z][a-z0-9_]*", name)):
                return "a setting is a talbcore.Setting, with a name such as most_tasks"
        elif fault := shape_fault(kind, component):
            return fault
        taken = self._entries[kind].get(name)
        if taken and not (name in _YIELDING and taken.package in self._own):
            return f"the {kind} name {name!r} is taken by {taken.package}"
        return None


@functools.cache
def _entry_points(*search_path: str) -> importlib.metadata.EntryPoints:
    return importlib.metadata.entry_points(group="talb")


def _may_offer(module: str, kind: str) -> bool:
    """Judged from the source, since importing every plugin would double the time of `--help`."""
    return any(word in _source(module) for word in (f"talb_{kind}s".encode(), b"import *"))


@functools.cache
def _source(module: str) -> bytes:
    with contextlib.suppress(Exception):
        spec = importlib.util.find_spec(module)
        if spec and spec.origin and spec.origin.endswith(".py"):
            return Path(spec.origin).read_bytes()
    return b"import *"  # It could be anything.


@functools.cache
def registry() -> Registry:
    """The registry of this process."""
    return Registry()
