"""What can go wrong, as a key and values that the caller words for the owner."""


class RobotError(Exception):
    """A robot could not do what was asked."""

    def __init__(self, key: str, /, **values: object) -> None:
        """Name the trouble, and keep the values that its message shows."""
        self.key = key
        self.values = {name: show(value) for name, value in values.items()}
        super().__init__(f"{key} {self.values}" if values else key)


class BadInputError(RobotError):
    """The request is wrong, and nothing was sent."""


class LinkError(RobotError):
    """The link would not open, or has gone."""


class NoAnswerError(RobotError):
    """The link is up but the reply did not come."""

    def __init__(self) -> None:
        """Name the trouble."""
        super().__init__("no_answer")


def show(value: object) -> str:
    """Write a value as a person would, cut to a length that fits a message."""
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, range):
        return f"{value.start}-{value.stop - 1}"
    if isinstance(value, list | tuple):
        text = ", ".join(show(item) for item in value[:200])
    else:
        # JSON can spell half a surrogate pair, which no message could be sent with.
        text = str(value).encode(errors="backslashreplace").decode()
    return text if len(text) <= 1500 else f"{text[:1500]}…"


def check_range(field: str, value: float, low: float, high: float) -> None:
    """Refuse a number outside what this robot takes."""
    if not low <= value <= high:
        raise BadInputError(
            "out_of_range", field=field, value=value, low=low, high=high
        )
