"""What is known of a robot, by key, and who wants to hear of it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any


class Signals:
    """Listeners by key."""

    def __init__(self) -> None:
        """Start with none."""
        self._listeners: defaultdict[str, list[Callable[..., None]]] = defaultdict(list)

    def listen(self, key: str, listener: Callable[..., None]) -> Callable[[], None]:
        """Add a listener, and return the way to remove it."""
        self._listeners[key].append(listener)
        return partial(self._listeners[key].remove, listener)

    def tell(self, key: str, *news: object) -> None:
        """Call the listeners of a key."""
        for listener in tuple(self._listeners.get(key, ())):
            listener(*news)


class State(Signals):
    """The robot's readings and settings. None means unknown."""

    def __init__(self) -> None:
        """Start with nothing known."""
        super().__init__()
        self.values: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        """Return a value, or None if it is unknown."""
        return self.values.get(key)

    def update(
        self, values: Mapping[str, object] | None = None, /, **more: object
    ) -> None:
        """Set values, and tell the listeners of those that changed."""
        for key in self._set(more if values is None else {**values, **more}):
            self.tell(key)

    def update_soon(self, values: Mapping[str, object]) -> None:
        """Set values now, and tell the listeners in the loop's next turn."""
        for key in self._set(values):
            asyncio.get_running_loop().call_soon(self.tell, key)

    def setter(self, key: str, value: object) -> Callable[[], None]:
        """Return an `on_write` that takes a setting to be as it was sent."""
        return partial(self.update_soon, {key: value})

    def _set(self, values: Mapping[str, object]) -> list[str]:
        changed = [key for key, value in values.items() if self[key] != value]
        self.values.update(values)
        return changed

    def forget(self) -> None:
        """Make everything unknown."""
        self.update(dict.fromkeys(self.values))
