import pytest

from custom_components.hobby_robots.voice.words import spoken_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2", 2),
        ("0.25", 0.25),
        ("a", 1),
        ("seven", 7),
        ("seventeen", 17),
        ("seventy seven", 77),
        ("a hundred", 100),
        ("a hundred and five", 105),
        ("one hundred and eighty", 180),
        ("two hundred seventy", 270),
        ("one eighty", 180),
        ("three sixty", 360),
        ("half a", 0.5),
        ("two and a half", 2.5),
        ("2 and a half", 2.5),
        ("one point five", 1.5),
    ],
)
def test_numbers(text, number):
    assert spoken_number(text) == number


@pytest.mark.parametrize(
    "text",
    ["", "-2", "nan", "1e9", "1 2", "one two", "a twenty", "many", "ten and", "9" * 20],
)
def test_what_is_not_a_number(text):
    assert spoken_number(text) is None
