"""Keeps the released names of arguments and fields working after a rename."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, cast


def former_argument[F: Callable[..., Any]](old: str, new: str) -> Callable[[F], F]:
    """Let a function take a keyword by its old name too."""

    def decorate(function: F) -> F:
        @wraps(function)
        def either(*args: Any, **kwargs: Any) -> Any:
            if old in kwargs:
                kwargs[new] = kwargs.pop(old)
            return function(*args, **kwargs)

        return cast(F, either)

    return decorate


def former_field[T: type[Any]](old: str, new: str) -> Callable[[T], T]:
    """Let a dataclass take and give a field by its old name too."""

    def decorate(cls: T) -> T:
        cls.__init__ = former_argument(old, new)(cls.__init__)
        setattr(cls, old, property(attrgetter(new)))
        return cls

    return decorate
