"""English words, as speech-to-text writes them."""

import re
import unicodedata

_UNITS = """
    zero one two three four five six seven eight nine ten eleven twelve thirteen
    fourteen fifteen sixteen seventeen eighteen nineteen
"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
NUMBERS = {word: n for n, word in enumerate(_UNITS.split())} | {
    word: n * 10 for n, word in enumerate(_TENS.split(), 2)
}
_FRACTIONS = {"half": 0.5, "half a": 0.5, "a half": 0.5, "a quarter of a": 0.25}

_DIGIT = f"(?:{'|'.join(_UNITS.split()[1:10])})"
_TO_99 = f"(?:{'|'.join(_TENS.split())})(?: {_DIGIT})?|{'|'.join(_UNITS.split()[::-1])}"
# "one eighty" and "three sixty" are how people say angles.
_WHOLE = re.compile(
    rf"(?:(?P<hundreds>{_DIGIT}|a)(?: hundred(?: and)? |(?<!a) (?=[a-z]+ty)))?"
    rf"(?P<rest>{_TO_99})|(?P<round>{_DIGIT}|a) hundred"
)


def spoken_number(text: str) -> float | None:
    """Read "2", "1.5", "ninety", "half a" or "two and a half"."""
    if re.fullmatch(r"[0-9]{0,6}\.?[0-9]{1,6}", text):
        return float(text)
    if text in _FRACTIONS:
        return _FRACTIONS[text]
    whole, half, tenths = re.split(
        rf"( and a half)$| point ({_DIGIT})$|$", text, maxsplit=1
    )[:3]
    if (number := _whole(whole)) is None:
        return None
    return number + (0.5 if half else NUMBERS.get(tenths, 0) / 10)


def _whole(text: str) -> int | None:
    if re.fullmatch(r"[0-9]{1,6}", text):
        return int(text)
    if text in ("a", "an"):
        return 1
    if (match := _WHOLE.fullmatch(text)) is None:
        return None
    hundreds = match["hundreds"] or match["round"] or "zero"
    rest = sum(NUMBERS[word] for word in (match["rest"] or "").split())
    return NUMBERS.get(hundreds, 1) * 100 + rest


def words_of(text: str) -> list[str]:
    """Split text into words, dropping what cannot be pronounced."""
    kept = (
        char if unicodedata.category(char)[0] in "LMN" else " "
        for char in unicodedata.normalize("NFC", text).lower()
        if char not in "'\N{RIGHT SINGLE QUOTATION MARK}"
    )
    return "".join(kept).split()


def sound_of(name: str) -> str:
    """Reduce a name to what is heard: "Push-up 2" is "pushup two"."""
    heard = "".join(str(NUMBERS.get(word, word)) for word in words_of(name))
    return heard or name.strip()


def counted(number: float, unit: str) -> str:
    """Write "1 second" or "2.5 seconds"."""
    return f"{number:g} {unit}{'' if number == 1 else 's'}"
