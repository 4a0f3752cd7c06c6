"""Names that several parts of the integration share."""

from typing import Final

DOMAIN: Final = "hobby_robots"

CONF_BAUDRATE: Final = "baudrate"
CONF_CONNECTION: Final = "connection"
