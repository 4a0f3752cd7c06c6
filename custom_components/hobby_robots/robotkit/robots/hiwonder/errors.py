"""What goes wrong with a Hiwonder board alone."""

from ...errors import NoAnswerError, RobotError


class IgnoredError(NoAnswerError):
    """A LeArm AI is silent, as it is in two of the modes of its K1 button."""

    def __init__(self) -> None:
        """Name the trouble."""
        RobotError.__init__(self, "no_answer_check_k1")
