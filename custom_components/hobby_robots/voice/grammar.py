"""The English sentences, in the template language of Assist.

Assist tries these before its own, and takes every list in them for a wildcard. So each
robot's name is written into the sentences, or they would capture the whole house's.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
import re

from hassil.util import normalize_text, remove_punctuation

from .orders import BATTERY, DRIVE, GRIP, PERFORM, STOP, TURN, Order
from .words import NUMBERS, words_of


@dataclass(frozen=True)
class Meaning:
    """What a sentence asks for, but for its wildcards."""

    order: Order
    slots: Mapping[str, object] = field(default_factory=dict)


_POLITE = "[(can|could|would|will) you] [please]"
_THANKS = "[now|right now] [please|for me]"
_TELL = "((make|have) <robot>|(tell|ask|get) <robot> to)"
_TOLD = f"({_TELL}|<robot>)"
_ITS = "<robot>['s|'|s]"
_STOP = "(stop|halt|freeze)"
_MOVING = "(moving|driving|walking|turning|dancing|playing)"
_DRIVE = "(drive|move|walk|roll)"
_TURN = "(turn|spin|rotate)"
_GRIPPER = "(gripper|grip|claw|hand)"
_BATTERY = "battery [level|charge|percentage|voltage|status]"
_WHAT_IS = "(what is|what's|whats|how is|how's|tell me|check)"

_LEFT, _RIGHT = "[to the] left", "[to the] right"
_WAYS = {
    "forward": "(forward|forwards|[straight] ahead)",
    "backward": "(backward|backwards|back|in reverse)",
    "left": _LEFT,
    "right": _RIGHT,
}
_SIDES = {
    "left": f"({_LEFT}|anticlockwise|counterclockwise|counter clockwise)",
    "right": f"({_RIGHT}|clockwise)",
}
_NUMBER_WORDS = {str(number): word for word, number in NUMBERS.items()}


def _about_one_robot() -> Iterator[tuple[str, Meaning]]:
    """List the sentences. The first that fits is taken, so the loosest comes last."""
    yield f"{_STOP} [the robot] <robot> [[from] {_MOVING}] {_THANKS}", Meaning(STOP)
    yield f"<robot> {_STOP} [{_MOVING}] {_THANKS}", Meaning(STOP)
    yield f"{_TELL} {_STOP} [{{whatever}}]", Meaning(STOP)
    for way, words in _WAYS.items():
        drive = f"({_DRIVE} <robot>|{_TOLD} ({_DRIVE}|go))"
        meaning = Meaning(DRIVE, {"direction": way})
        yield f"{drive} {words} [{{after}}]", meaning
        yield f"{drive} {{before}} {words} [{{after}}]", meaning
    turn = f"({_TURN} <robot>|{_TOLD} {_TURN})"
    for side, words in _SIDES.items():
        meaning = Meaning(TURN, {"direction": side})
        yield f"{turn} {words} [{{after}}]", meaning
        yield f"{turn} {{before}} {words} [{{after}}]", meaning
    yield (
        f"{turn} (around|round) {_THANKS}",
        Meaning(TURN, {"direction": "right", "angle": 180}),
    )
    for grip, verb in (("open", "open"), ("closed", "(close|shut)")):
        for sentence in (
            f"{verb} [the] {_GRIPPER} (of|on) <robot>",
            f"{verb} {_ITS} {_GRIPPER}",
            f"{_TOLD} {verb} [the|its|his|her|your] {_GRIPPER}",
        ):
            yield f"{sentence} {_THANKS}", Meaning(GRIP, {"position": grip})
    for sentence in (
        f"{_WHAT_IS} {_ITS} {_BATTERY}",
        f"{_WHAT_IS} the {_BATTERY} (of|on|for) <robot>",
        "how much (battery|charge) (does <robot> have|has <robot> [got]) [left]",
    ):
        yield f"{sentence} {_THANKS}", Meaning(BATTERY)
    yield f"{_TELL} {{trick}}", Meaning(PERFORM)


def _name_template(name: str) -> str | None:
    """Match a name as it is typed and as it is said, if it can be either."""
    typed = remove_punctuation(normalize_text(name)).strip().lower()
    words = words_of(name)
    ways = {
        re.sub(r"([\\()\[\]{}<>|;@])", r"\\\1", typed),
        " ".join(words),
        "".join(words),
        " ".join(_NUMBER_WORDS.get(word, word) for word in words),
        " ".join(str(NUMBERS.get(word, word)) for word in words),
    } - {""}
    return f"[the|my] ({'|'.join(sorted(ways))})" if ways else None


def sentences_for(names: Iterable[str]) -> dict[str, Meaning]:
    """Return each sentence about these robots, in the order to try them."""
    sentences: dict[str, Meaning] = {}
    # "Make Rex Junior sit" is not a trick of Rex's.
    for name in sorted(names, key=lambda name: (-len(words_of(name)), name)):
        if robot := _name_template(name):
            for sentence, meaning in _about_one_robot():
                sentences[f"{_POLITE} {sentence.replace('<robot>', robot)}"] = replace(
                    meaning, slots={**meaning.slots, "name": name}
                )
    everyone = "([all [of]] [the|my] robots|(every|the) robot)"
    for sentence in (f"{_STOP} {everyone}", f"[make|tell] {everyone} [to] {_STOP}"):
        sentences[f"{_POLITE} {sentence} {_THANKS}"] = Meaning(STOP)
    return sentences
