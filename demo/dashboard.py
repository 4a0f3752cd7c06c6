"""The demo's dashboard: the card for each robot, and a few of the built-in cards."""

from .client import Json
from .configuration import DOMAIN
from .house import House, Robot

PATH = "hobby-robots"
CARD = "custom:hobby-robots-card"

_DIRECTIONS = {
    "spin_left": "mdi:rotate-left",
    "forward": "mdi:arrow-up",
    "backward": "mdi:arrow-down",
    "spin_right": "mdi:rotate-right",
}


async def add_dashboard(house: House) -> None:
    """Create the dashboard, and make it the one that opens at login."""
    card = {
        name: {"type": CARD, **robot.target} for name, robot in house.robots.items()
    }
    columns = (
        [card["Rex"], card["Wobbly"]],
        [card["Arm"], *await _built_in_cards(house.robots["Rex"])],
        [card["Rover"], card["Alpha"]],
    )
    view = {
        "title": "Robots",
        "type": "sections",
        "max_columns": len(columns),
        "sections": [{"type": "grid", "cards": cards} for cards in columns],
    }
    await house.client.command(
        "lovelace/dashboards/create", url_path=PATH, title="Robots", icon="mdi:robot"
    )
    await house.client.command(
        "lovelace/config/save", url_path=PATH, config={"views": [view]}
    )
    await house.client.command(
        "frontend/set_system_data", key="core", value={"default_panel": PATH}
    )


async def _built_in_cards(robot: Robot) -> list[Json]:
    """Show that a robot's entities and actions serve any card."""
    return [
        {"type": "heading", "heading": f"{robot.body.name} in built-in cards"},
        *(_arrow(robot, direction) for direction in _DIRECTIONS),
        *[
            {"type": "tile", "entity": await robot.entity_id(key)}
            for key in ("chest", "posture")
        ],
    ]


def _arrow(robot: Robot, direction: str) -> Json:
    return {
        "type": "button",
        "name": direction.replace("_", " ").capitalize(),
        "icon": _DIRECTIONS[direction],
        "grid_options": {"columns": 3, "rows": 2},
        "tap_action": {
            "action": "perform-action",
            "perform_action": f"{DOMAIN}.drive",
            "target": robot.target,
            "data": {"direction": direction},
        },
    }
