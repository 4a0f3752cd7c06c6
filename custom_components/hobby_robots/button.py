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
from .robotkit.animations import Animation, Animations
from .robotkit.controls import Operation
from .robotkit.routines.library import RoutineLibrary
from .robotkit.routines.routine import Routine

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
class NamedButtonDescription(PlayButtonDescription):
    """A button for something that the owner can rename."""

    current_name: Callable[[], str]


def _animation_button(animations: Animations, place: int) -> NamedButtonDescription:
    animation = animations.named[place]

    def current() -> Animation:
        if animations.numbers is None:
            return animation
        return animations.numbered(animation.code[0])

    return NamedButtonDescription(
        key=animation.key,
        translation_key="animation",
        translation_placeholders={"name": animation.name},
        entity_registry_enabled_default=place < _ANIMATIONS_ENABLED,
        current_name=lambda: current().name,
        play=lambda: animations.play(current()),
    )


def _routine_button(routines: RoutineLibrary, first: Routine) -> NamedButtonDescription:
    def current_name() -> str:
        return routines.by_id.get(first.id, first).name

    return NamedButtonDescription(
        key=f"routine_{first.id}",
        translation_key="routine",
        current_name=current_name,
        play=lambda: routines.play(current_name()),
    )


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    can = coordinator.robot.can
    yield StopButton, STOP
    for description in BUTTONS:
        if description.key in can.buttons:
            yield RobotButton, description
    if (animations := can.animations) is not None:
        for place in range(len(animations.named)):
            yield NamedButton, _animation_button(animations, place)
    if (routines := can.routines) is not None:
        for routine in routines.by_id.values():
            yield NamedButton, _routine_button(routines, routine)
        # A robot that lists its own animations may turn out to have the same name.
        marked = animations is not None and animations.numbers is None
        for name in routines.built_in_offered:
            yield (
                PlayButton,
                PlayButtonDescription(
                    key=f"built_in_{name}",
                    translation_key="built_in_marked" if marked else "built_in",
                    translation_placeholders={"name": name.capitalize()},
                    play=partial(routines.play, name),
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


class NamedButton(PlayButton):
    """A button that follows the owner's name for what it plays."""

    entity_description: NamedButtonDescription

    def __init__(
        self, coordinator: RobotCoordinator, description: NamedButtonDescription
    ) -> None:
        """Take the name."""
        super().__init__(coordinator, description)
        self._attr_name = description.current_name()

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        changes = self.coordinator.robot.changes
        self.async_on_remove(changes.listen("capabilities", self._async_follow))
        self._async_follow()

    @callback
    def _async_follow(self) -> None:
        if (name := self.entity_description.current_name()) != self._attr_name:
            self._attr_name = name
            self.async_write_ha_state()


class StopButton(RobotEntity, ButtonEntity):
    """Ends all motion."""

    @override
    async def async_press(self) -> None:
        await self.coordinator.async_stop_robot(self._context)
