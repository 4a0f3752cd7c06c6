"""What Home Assistant's log holds against the integration."""

import re

from .configuration import DOMAIN

# A record starts with its time; a warning from Python itself, with its file and line.
_RECORD_START = re.compile(
    r"^(?=\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|/.*:\d+: \w*Warning: )", re.MULTILINE
)
_ROUTINE = re.compile(r"\S+ \S+ (DEBUG|INFO) ")
_SAID_OF_EVERY_CUSTOM_INTEGRATION = "which has not been tested by Home Assistant"


def complaints(log: str) -> list[str]:
    """Pick the warnings and errors that name the integration, tracebacks included.

    Deprecations and blocking calls are among them: each names the code at fault.
    """
    return [
        record.strip()
        for record in _RECORD_START.split(log)
        if DOMAIN in record
        and not _ROUTINE.match(record)
        and _SAID_OF_EVERY_CUSTOM_INTEGRATION not in record
    ]
