"""What the world can do to a simulated robot, found from the robot's own class."""

from annotationlib import Format
from collections.abc import Callable, Iterator
import inspect
import math
import re
from types import CodeType

from .robot import SimulatedRobot

SWITCH_WORDS = {"yes": True, "true": True, "no": False, "false": False}


def _whole_number(word: str) -> int:
    return int(word, 16 if word.lower().startswith("0x") else 10)


def _number(word: str) -> float:
    if not math.isfinite(value := float(word)):
        raise ValueError(word)
    return value


# By annotation: how to read a word, and what to call such a word.
READERS: dict[str, tuple[Callable[[str], object], str]] = {
    "int": (_whole_number, "a whole number"),
    "float": (_number, "a number"),
    "bool": (lambda word: SWITCH_WORDS[word.lower()], "yes or no"),
    "str": (str, "a word"),
}


class Verb:
    """A method of a robot, called with typed words."""

    def __init__(self, method: Callable[..., object]) -> None:
        """Read the method's signature."""
        self._method = method
        self._signature = inspect.signature(method, annotation_format=Format.STRING)
        self._parameters = self._signature.parameters
        self.summary = (inspect.getdoc(method) or "").partition("\n")[0]

    @property
    def typeable(self) -> bool:
        """Whether it returns nothing, and takes nothing but plain values."""
        return self._signature.return_annotation == "None" and all(
            _kind(each) in READERS for each in self._parameters.values()
        )

    @property
    def usage(self) -> str:
        """The arguments, with the optional ones in brackets."""
        return " ".join(
            name.upper() if each.default is each.empty else f"[{name}=...]"
            for name, each in self._parameters.items()
        )

    def do(self, words: list[str]) -> None:
        """Call the method with values in order, or as `name=value`."""
        named = dict(word.split("=", 1) for word in words if "=" in word)
        try:
            bound = self._signature.bind(*(w for w in words if "=" not in w), **named)
        except TypeError:
            raise ValueError(f"it takes {self.usage or 'no values'}") from None
        for name, given in bound.arguments.items():
            if isinstance(given, tuple):
                bound.arguments[name] = tuple(self._read(name, word) for word in given)
            else:
                bound.arguments[name] = self._read(name, given)
        self._method(*bound.args, **bound.kwargs)

    def _read(self, name: str, word: str) -> object:
        return _read(name, _kind(self._parameters[name]), word)


def _read(name: str, kind: str, word: str) -> object:
    read, wanted = READERS[kind]
    try:
        return read(word)
    except KeyError, ValueError:
        raise ValueError(f"{name} is {wanted}, not {word!r}") from None


def _kind(parameter: inspect.Parameter) -> str:
    return re.sub(r" \| None$", "", str(parameter.annotation))


def verbs(robot: SimulatedRobot) -> dict[str, Verb]:
    """Give the public methods that a model adds, and that can be typed."""
    found = {
        name: Verb(getattr(robot, name))
        for name, _ in inspect.getmembers(type(robot), inspect.isfunction)
        if not (name.startswith(("_", "on_")) or hasattr(SimulatedRobot, name))
    }
    return {name: verb for name, verb in found.items() if verb.typeable}


def outside_verbs(robot: SimulatedRobot) -> dict[str, Verb]:
    """Leave out the methods that the firmware calls: those are not the world's."""
    every = verbs(robot)
    used = {
        name
        for kind in type(robot).__mro__
        for caller, function in vars(kind).items()
        if inspect.isfunction(function) and caller not in every
        for name in _names_in(function.__code__)
    }
    return {name: verb for name, verb in every.items() if name not in used}


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def facts(robot: SimulatedRobot) -> dict[str, tuple[object, ...]]:
    """Give the numbers and switches that a model adds, such as a sensor's input."""
    names = [name for name in vars(robot) if name not in {"powered", "mute"}]
    names += [
        name
        for name, member in inspect.getmembers(type(robot))
        if isinstance(member, property) and member.fset
    ]
    found = {}
    for name in names:
        value = getattr(robot, name)
        parts = value if type(value) is tuple else (value,)
        if parts and all(type(part) in {bool, int, float} for part in parts):
            found[name] = parts
    return {name: found[name] for name in sorted(found) if not name.startswith("_")}


def set_fact(robot: SimulatedRobot, name: str, words: list[str]) -> None:
    """Change a fact to values of the kind and number that it has now."""
    known = facts(robot)
    if name not in known:
        raise ValueError(f"choose one of {', '.join(known)}")
    if len(words) != len(known[name]):
        raise ValueError(f"{name} takes {len(known[name])} value(s)")
    values = tuple(
        _read(name, type(old).__name__, word)
        for old, word in zip(known[name], words, strict=True)
    )
    setattr(robot, name, values if type(getattr(robot, name)) is tuple else values[0])
