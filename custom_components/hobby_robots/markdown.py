"""Keeps text from robots and people from being read as markup."""

_LOOKALIKES = str.maketrans("[]<>`*", "()‹›'∗")  # noqa: RUF001


def as_literal(text: str) -> str:
    """Replace what could make a link, an image or a tag.

    Backslashes will not do: the frontend shows the same placeholder as Markdown in a
    description and as plain text in a title.
    """
    return " ".join(text.translate(_LOOKALIKES).replace("://", ":⁄⁄").split())  # noqa: RUF001
