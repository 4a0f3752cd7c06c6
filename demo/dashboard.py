"""The demo's dashboard: a column for each robot."""

from .client import Json
from .configuration import DOMAIN
from .house import House, Robot

PATH = "hobby-robots"

# The entities that each column shows, by key.
_COLUMNS = {
    "Rex": ("stop", "battery", "posture", "sound_69", "sit", "stand", "chest", "mood"),
    "Arm": ("stop", "voltage", *(f"joint_{joint}" for joint in range(1, 7))),
    "Rover": ("stop", "reported_voltage", "distance", "horn", "lamp", "mode"),
    "Alpha": ("stop", "battery", "playing", "stand", "joint_2", "joint_5"),
    "Wobbly": ("stop", "battery", "heading", "travel", "joint_0", "joint_1"),
}
_DRIVERS = {"Rex", "Rover", "Alpha", "Wobbly"}
_TILE_FEATURES: dict[str, list[Json]] = {
    "light": [{"type": "light-brightness"}],
    "number": [{"type": "numeric-input", "style": "slider"}],
    "select": [{"type": "select-options"}],
}
_DIRECTIONS = {
    "spin_left": "mdi:rotate-left",
    "forward": "mdi:arrow-up",
    "backward": "mdi:arrow-down",
    "spin_right": "mdi:rotate-right",
}


async def add_dashboard(house: House) -> None:
    """Create the dashboard, and make it the one that opens at login."""
    sections = [await _section(house.robots[name]) for name in _COLUMNS]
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


async def _section(robot: Robot) -> Json:
    name = robot.body.name
    heading = {
        "type": "heading",
        "heading": name,
        "badges": [{"type": "entity", "entity": await robot.entity_id("connected")}],
    }
    arrows = [_arrow(robot, way) for way in _DIRECTIONS if name in _DRIVERS]
    tiles = [_tile(await robot.entity_id(key)) for key in _COLUMNS[name]]
    return {"type": "grid", "cards": [heading, *arrows, *tiles]}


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


def _tile(entity_id: str) -> Json:
    platform, _ = entity_id.split(".")
    tile: Json = {
        "type": "tile",
        "entity": entity_id,
        "name": {"type": "entity"},
        "features": _TILE_FEATURES.get(platform, []),
    }
    if platform == "button":
        tile |= {"hide_state": True, "tap_action": {"action": "toggle"}}
    return tile
