from tests.card.conftest import connect  # noqa: F401
from tests.hiwonder.conftest import board, connection  # noqa: F401
