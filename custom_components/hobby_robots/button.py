"""Things to do at a press."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import callback

from .coordinator import RobotCoordinator
from .entity import Offer, RobotEntity, platform_setup
from .robotkit.controls import Operation
from .robotkit.routines.library import RoutineLibrary

PARALLEL_UPDATES = 0

_ANIMATIONS_ENABLED = 50

STOP = ButtonEntityDescription(key="stop")
BUTTONS = (
    ButtonEntityDescription(key="sit"),
    ButtonEntityDescription(key="stand"),
    ButtonEntityDescription(key="get_up"),
    ButtonEntityDescription(key="rest_pose"),
    ButtonEntityDescription(key="open_gripper"),
    ButtonEntityDescription(key="close_gripper"),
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

    play: Callable[[], Operation]


@dataclass(frozen=True, kw_only=True)
class RoutineButtonDescription(ButtonEntityDescription):
    """A button for a routine, whose name and frames can change."""

    routines: RoutineLibrary
    routine_id: str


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
    if (routines := can.routines) is not None:
        for routine_id in routines.by_id:
            yield (
                RoutineButton,
                RoutineButtonDescription(
                    key=f"routine_{routine_id}",
                    translation_key="routine",
                    routines=routines,
                    routine_id=routine_id,
                ),
            )
    if (sounds := can.sounds) is not None and sounds.favourites is not None:
        for name, number in sounds.numbers.items():
            yield (
                PlayButton,
                PlayButtonDescription(
                    key=sounds.key(number),
                    translation_key="sound",
                    translation_placeholders={"name": name.replace("_", " ")},
                    entity_registry_enabled_default=name in sounds.favourites,
                    play=partial(sounds.play, [number]),
                ),
            )


async_setup_entry = platform_setup(_offers)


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


class RoutineButton(RobotEntity, ButtonEntity):
    """A button that plays a routine, and follows its name."""

    entity_description: RoutineButtonDescription

    def __init__(
        self, coordinator: RobotCoordinator, description: RoutineButtonDescription
    ) -> None:
        """Take the routine's name."""
        super().__init__(coordinator, description)
        self._routines = description.routines
        self._routine = self._routines.by_id[description.routine_id]
        self._attr_name = self._routine.name

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        changes = self.coordinator.robot.changes
        self.async_on_remove(changes.listen("capabilities", self._async_follow))
        self._async_follow()

    @callback
    def _async_follow(self) -> None:
        self._routine = self._routines.by_id.get(self._routine.id, self._routine)
        if self._routine.name != self._attr_name:
            self._attr_name = self._routine.name
            self.async_write_ha_state()

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_do(
            partial(self._routines.play, self._routine.name)
        )


class StopButton(RobotEntity, ButtonEntity):
    """Ends all motion."""

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_stop_robot(self._context)
