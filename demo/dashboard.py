"""The demo's dashboard: a column for each robot."""

from collections.abc import Container

from .client import Json
from .configuration import DOMAIN
from .house import House, Robot

PATH = "hobby-robots"

_TILE_FEATURES: dict[str, list[Json]] = {
    "light": [{"type": "light-brightness"}],
    "number": [{"type": "numeric-input", "style": "slider"}],
    "select": [{"type": "select-options"}],
}
# How many entities of each platform a column shows, in this order.
_SHOWN = {"sensor": 4, "light": 1, "select": 2, "number": 6, "button": 4}
_DIRECTIONS = {
    "spin_left": "mdi:rotate-left",
    "forward": "mdi:arrow-up",
    "backward": "mdi:arrow-down",
    "spin_right": "mdi:rotate-right",
}


async def add_dashboard(house: House, drivers: Container[str]) -> None:
    """Create the dashboard and open it at login; `drivers` get arrow buttons."""
    sections = [
        await _section(robot, drives=name in drivers)
        for name, robot in house.robots.items()
    ]
    view = {
        "title": "Robots",
        "type": "sections",
        "max_columns": 5,
        "sections": sections,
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


async def _section(robot: Robot, *, drives: bool) -> Json:
    heading = {
        "type": "heading",
        "heading": robot.body.name,
        "badges": [{"type": "entity", "entity": await robot.entity_id("connected")}],
    }
    cards = [heading, *(_arrow(robot, way) for way in _DIRECTIONS if drives)]
    entity_ids = [
        entity["entity_id"]
        for entity in (await robot.entities()).values()
        if not entity["disabled_by"] and entity["entity_category"] != "config"
    ]
    for platform, most in _SHOWN.items():
        mine = [each for each in entity_ids if each.startswith(f"{platform}.")]
        cards += [_tile(entity_id, platform) for entity_id in mine[:most]]
    return {"type": "grid", "cards": cards}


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


def _tile(entity_id: str, platform: str) -> Json:
    tile: Json = {
        "type": "tile",
        "entity": entity_id,
        "name": {"type": "entity"},
        "features": _TILE_FEATURES.get(platform, []),
    }
    if platform == "button":
        tile |= {"hide_state": True, "tap_action": {"action": "toggle"}}
    return tile
