"""What all kinds of component share, and the one place where an optional member is read."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeAlias, TypeVar, cast

if TYPE_CHECKING:
    from talbcore._model.problem import Problem

    # A type checker demands each member of a protocol, but not those of its plain base classes.
    # Python allows a protocol no such base. So the classes of options are plain to the checker.
    Options = object
else:
    Options = Protocol

Kind = TypeVar("Kind")
Named: TypeAlias = str | Kind | type[Kind]
"""A component as users give it: as in `"sa:cooling=0.9"`, or as an object, or as its class."""


class ComponentOptions(Options):
    """What a component of any kind may have."""

    citation: ClassVar[str] = ""
    """Its source, which `talb list` shows."""
    libraries: ClassVar[tuple[str, ...]] = ()
    """Other packages on whose versions its results depend, as in `("ortools",)`."""
    problem_types: ClassVar[tuple[str, ...]] = ("I", "II")
    """The types of problem that it serves."""


class PartOptions(ComponentOptions, Options):
    """What an encoding, decoder, operator, objective or rule may have."""

    def prepare(self, problem: "Problem") -> Self:
        """A copy, made with `attrs.evolve`, that holds the tables which its kernels need.

        It may raise `InputError` if the component cannot be applied to this problem.
        """
        return self


class Component(ComponentOptions, Protocol):  # type: ignore[misc]
    """A component of any kind."""

    name: ClassVar[str]
    """In lower-case letters, digits and hyphens."""


class _WithDefaults:
    def __init__(self, protocol: object, component: object) -> None:
        self._protocol, self._component = protocol, component

    def __getattr__(self, member: str) -> Any:
        if hasattr(self._component, member):
            return getattr(self._component, member)
        return getattr(self._protocol, member)


def declared(protocol: Callable[..., Kind], component: object) -> Kind:
    """A component's optional class variables, with the default for each that it leaves out.

    For example, `declared(talbcore.Algorithm, algorithm).builds_lines`.

    Args:
        protocol: The component's kind.
        component: An object or its class, with or without the protocol as a base class.
    """
    return cast(Kind, _WithDefaults(protocol, component))


def offers(component: object, method: str) -> bool:
    """Whether a component has an optional method of its own, and not just its protocol's.

    Args:
        component: An object or its class.
        method: The method's name, as in `"least_time"`.
    """
    found = getattr(component, method, None)
    return callable(found) and not str(getattr(found, "__module__", "")).startswith(__package__)
