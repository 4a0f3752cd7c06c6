"""Things to do at a press."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import RobotConfigEntry, RobotCoordinator
from .entity import Offer, RobotEntity, async_offer_entities
from .robotkit.capabilities import Deed

PARALLEL_UPDATES = 0

_ANIMATIONS_ENABLED = 50

STOP = ButtonEntityDescription(key="stop")
BUTTONS = (
    ButtonEntityDescription(key="sit"),
    ButtonEntityDescription(key="stand"),
    ButtonEntityDescription(key="get_up"),
    ButtonEntityDescription(key="rest_pose"),
    ButtonEntityDescription(key="play_animation"),
    ButtonEntityDescription(key="pause"),
    ButtonEntityDescription(key="resume"),
    ButtonEntityDescription(key="horn"),
    ButtonEntityDescription(key="toggle_fan"),
    ButtonEntityDescription(key="level_camera"),
    ButtonEntityDescription(key="sleep", entity_category=EntityCategory.CONFIG),
    ButtonEntityDescription(
        key="refresh_animations", entity_category=EntityCategory.CONFIG
    ),
    ButtonEntityDescription(key="sync_clock", entity_category=EntityCategory.CONFIG),
)


@dataclass(frozen=True, kw_only=True)
class PlayButtonDescription(ButtonEntityDescription):
    """A button for one of the many things that a robot can play."""

    play: Callable[[], Deed]


async def async_setup_entry(
    hass: HomeAssistant,
    entry: RobotConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a robot's buttons."""
    async_offer_entities(entry, async_add_entities, _offers)


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    can = coordinator.robot.can
    yield StopButton, STOP
    for description in BUTTONS:
        if description.key in can.buttons:
            yield RobotButton, description
    if (animations := can.animations) is not None:
        for place, animation in enumerate(animations.named):
            yield (
                PlayButton,
                PlayButtonDescription(
                    key=animation.key,
                    translation_key="animation",
                    translation_placeholders={"name": animation.name},
                    entity_registry_enabled_default=place < _ANIMATIONS_ENABLED,
                    play=partial(animations.play, animation),
                ),
            )
    if (sounds := can.sounds) is not None and sounds.favourites is not None:
        for name, number in sounds.numbers.items():
            yield (
                PlayButton,
                PlayButtonDescription(
                    key=f"sound_{number}",
                    translation_key="sound",
                    translation_placeholders={"name": name.replace("_", " ")},
                    entity_registry_enabled_default=name in sounds.favourites,
                    play=partial(sounds.play, [number]),
                ),
            )


class RobotButton(RobotEntity, ButtonEntity):
    """A button that the model declares."""

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_do(self.can.buttons[self.key])


class PlayButton(RobotEntity, ButtonEntity):
    """A button that plays one thing."""

    entity_description: PlayButtonDescription

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_do(self.entity_description.play)


class StopButton(RobotEntity, ButtonEntity):
    """Ends all motion."""

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_stop_robot()
