"""Lists what robotkit offers to a program.

At a release, `python -m tests.metadata.surface > tests/metadata/released_surface.txt`.
"""

from annotationlib import Format
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
import inspect
from pathlib import Path
import re

from custom_components.hobby_robots import robotkit

PUBLIC_OF_ROBOT = {"do", "stop"}
# These are made by a robot, never by a program.
BUILT_INSIDE = {"Robot", "Wheels", "Joints", "Animations", "Sounds", "Motion", "Run"}
# Only a robot and its parts use these.
INSIDE = {"Motion", "Run", "Decoder", "UNNOTICED_LOSS_S"}


def public_modules():
    top = Path(robotkit.__file__).parent
    for path in sorted(top.rglob("*.py")):
        name = ".".join(path.relative_to(top).with_suffix("").parts)
        name = name.removesuffix(".__init__")
        if any(
            re.fullmatch(pattern.replace(".", r"\.").replace("*", r"\w*"), name)
            for pattern in robotkit.PUBLIC_MODULES
        ):
            yield name, path


def parameters(function):
    """Return the names, with `=` after optional ones and `*` before keywords."""
    signature = inspect.signature(function, annotation_format=Format.STRING)
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + name
        + "=" * (each.default is not each.empty)
        for name, each in signature.parameters.items()
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]


def _members(cls):
    names = {name for name in vars(cls) if not name.startswith("_")}
    if is_dataclass(cls):
        names |= {each.name for each in fields(cls)}
    return sorted(PUBLIC_OF_ROBOT if cls.__name__ == "Robot" else names)


def lines():
    for module_name, path in public_modules():
        module = import_module(f"{robotkit.__name__}.{module_name}")
        defined = r"^(?:class |def |async def |type |(?=\w+(?::.*)? = ))([A-Za-z]\w*)"
        names = re.findall(defined, path.read_text(), re.MULTILINE)
        for name in sorted({*names, *getattr(module, "__all__", ())}):
            if name in INSIDE and module_name in ("motion", "robot"):
                continue
            value, where = getattr(module, name), f"{module_name}:{name}"
            takes = inspect.isfunction(value) or (
                inspect.isclass(value)
                and inspect.isfunction(value.__init__)
                and not issubclass(value, Enum)
                and name not in BUILT_INSIDE
            )
            yield " ".join([where, *(parameters(value) if takes else ())])
            for member in _members(value) if inspect.isclass(value) else ():
                method = getattr(value, member, None)
                is_method = inspect.isfunction(method) and method.__name__ == member
                yield " ".join(
                    [f"{where}.{member}", *(parameters(method) if is_method else ())]
                )


if __name__ == "__main__":
    print(*lines(), sep="\n")
