"""What a robot can be asked to perform by name."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
import re

from ..robotkit.capabilities import Capabilities
from ..robotkit.numbers import as_number
from .words import sound_of, spoken_number, words_of


class Kind(StrEnum):
    """The kinds of trick. But for a pose, each is played by `play_<kind>`."""

    ROUTINE = "routine"
    ANIMATION = "animation"
    POSE = "pose"
    SOUND = "sound"


@dataclass(frozen=True)
class Trick:
    """Something to perform."""

    kind: Kind
    name: str
    # What the action takes, or the key of a pose's button.
    value: str

    @property
    def label(self) -> str:
        """What to call it in an answer."""
        if self.kind is Kind.ROUTINE:
            return self.value
        if self.kind in (Kind.POSE, Kind.SOUND):
            return self.value.removesuffix("_1").replace("_", " ")
        return self.name


_UP = ("stand", "stand up", "get up")
# Only these buttons: others, such as sleep, leave a robot lying on the floor.
_POSES = {
    "sit": ("sit", "sit down"),
    "stand": _UP,
    "get_up": _UP,
    "rest_pose": ("rest", "rest pose"),
}
_OTHER_WORDS = {
    "horn": ("honk", "beep", "honk the horn", "sound the horn"),
    "bow": ("take a bow",),
    "home": ("go home",),
}
_PADDING = (
    r" (?:please|now|for me)$",
    r"^(?:please )?(?:do|play|perform|run|say|make) ",
    r"^(?:an?|the|some|its|his|her|your) ",
)
_KIND = re.compile(rf"^({'|'.join(Kind)}) (?:number )?| ({'|'.join(Kind)})$")


def tricks_of(can: Capabilities) -> Iterator[Trick]:
    """List a robot's tricks. Where two share a name, the owner's own comes first."""
    yield from _own_tricks(can)
    yield from _built_in_tricks(can)


def _built_in_tricks(can: Capabilities) -> Iterator[Trick]:
    for routine in () if can.routines is None else can.routines.built_in:
        for name in (routine.name, *_OTHER_WORDS.get(routine.name, ())):
            yield Trick(Kind.ROUTINE, name, routine.name)


def _own_tricks(can: Capabilities) -> Iterator[Trick]:
    if can.routines is not None:
        yield from (Trick(Kind.ROUTINE, name, name) for name in can.routines.names)
    if can.animations is not None:
        for animation in can.animations.named:
            yield Trick(Kind.ANIMATION, animation.name, animation.name)
    for key, names in _POSES.items():
        if key in can.buttons:
            yield from (Trick(Kind.POSE, name, key) for name in names)
    if can.sounds is not None:
        for key in can.sounds.numbers:
            for name in (key.replace("_", " "), *_OTHER_WORDS.get(key, ())):
                yield Trick(Kind.SOUND, name, key)


def find_trick(can: Capabilities, said: str) -> Trick | None:
    """Find the trick in words such as "roar" or "do a push-up, please"."""
    # The owner's "Dance 1" answers to "dance" too, ahead of the built-in one.
    own = _find_among(list(_own_tricks(can)), can, said)
    return own or _find_among(list(_built_in_tricks(can)), can, said)


def _find_among(tricks: list[Trick], can: Capabilities, said: str) -> Trick | None:
    for words, kind in _readings(said):
        among = [trick for trick in tricks if kind in (None, trick.kind)]
        # "Push-ups" is "push-up", and "roar" is "roar 1".
        for heard in (words, words.removesuffix("s"), f"{words} 1"):
            for trick in among:
                if sound_of(trick.name) == sound_of(heard):
                    return trick
        if (
            kind == Kind.ANIMATION
            and can.animations is not None
            and (number := as_number(spoken_number(words))) is not None
            and number in (can.animations.numbers or ())
        ):
            return Trick(Kind.ANIMATION, f"animation {number}", str(number))
    return None


def _readings(said: str) -> Iterator[tuple[str, str | None]]:
    """Take padding off a step at a time, since a trick's name may look like padding."""
    yield said, None
    words = " ".join(words_of(said))
    for padding in (_PADDING[0], *_PADDING):
        words = re.sub(padding, "", words)
        yield words, None
    if match := _KIND.search(words):
        yield _KIND.sub("", words, count=1), match[1] or match[2]
