"""The actions: `table` lists them, and `services` carries one out on its robots."""

from .services import async_setup_services
from .table import ACTIONS, Absent, Action, Field

__all__ = ["ACTIONS", "Absent", "Action", "Field", "async_setup_services"]
