"""The one place where robotkit's errors become translated ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN
from .robotkit.errors import BadInputError, RobotError


def translated(error: RobotError, robot: str = "") -> HomeAssistantError:
    """Return the error that the owner sees."""
    kind = (
        ServiceValidationError
        if isinstance(error, BadInputError)
        else HomeAssistantError
    )
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.key,
        translation_placeholders={"robot": robot, **error.values},
    )


@contextmanager
def translating(robot: str = "") -> Iterator[None]:
    """Translate what is raised within, naming the robot that it is about."""
    try:
        yield
    except RobotError as error:
        raise translated(error, robot) from error
