"""Lets the demo's robots obey Assist."""

from .house import House


async def expose_robots(house: House) -> None:
    """Expose each robot's Stop button, as its owner would."""
    await house.client.command(
        "homeassistant/expose_entity",
        assistants=["conversation"],
        entity_ids=[await robot.entity_id("stop") for robot in house.robots.values()],
        should_expose=True,
    )
