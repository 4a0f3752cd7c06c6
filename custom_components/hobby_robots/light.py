"""LEDs."""

import asyncio
from collections.abc import Callable, Iterator
import logging
from typing import Any, override

from homeassistant.components.light import LightEntity, LightEntityDescription
from homeassistant.components.light.const import (
    ATTR_BRIGHTNESS,
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
    ColorMode,
    LightEntityFeature,
)

from .coordinator import RobotCoordinator
from .entity import Offer, RobotEntity, platform_setup
from .errors import translating
from .robotkit.controls import BLACK, WHITE, LampChange, LampState, Operation, Rgb
from .robotkit.errors import BadInputError, RobotError

_LOGGER = logging.getLogger(__name__)

PARALLEL_UPDATES = 0

# Long enough for a robot that is free, so that a script's steps stay in order.
_WAIT_S = 0.3
_FLASH_S = {FLASH_SHORT: 2.0, FLASH_LONG: 10.0}


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    for key in coordinator.robot.can.lamps:
        yield RobotLight, LightEntityDescription(key=key)


async_setup_entry = platform_setup(_offers)


def _scaled(rgb: Rgb, factor: float) -> Rgb:
    red, green, blue = (round(channel * factor) for channel in rgb)
    return red, green, blue


class RobotLight(RobotEntity, LightEntity):
    """An LED. A robot knows only three channels, so brightness is folded into them."""

    def __init__(
        self, coordinator: RobotCoordinator, description: LightEntityDescription
    ) -> None:
        """Offer what this LED can do."""
        super().__init__(coordinator, description)
        lamp = self._lamp = self.can.lamps[self.key]
        self._attr_color_mode = ColorMode.RGB if lamp.colour else ColorMode.ONOFF
        self._attr_supported_color_modes = {self._attr_color_mode}
        for feature, has in (
            (LightEntityFeature.TRANSITION, lamp.fades),
            (LightEntityFeature.FLASH, lamp.flashes),
            (LightEntityFeature.EFFECT, lamp.effects),
        ):
            if has:
                self._attr_supported_features |= feature
        self._attr_effect_list = [EFFECT_OFF, *lamp.effects]
        # As last asked for: dim channels are too coarse to give the colour back.
        self._asked: tuple[Rgb, int] = WHITE, 255

    @property
    def _lamp_state(self) -> LampState | None:
        lamp_state: LampState | None = self.known
        return lamp_state

    @property
    def _look(self) -> tuple[Rgb, int]:
        """The colour and brightness that it has, or had when it was last on."""
        lamp_state, (colour, brightness) = self._lamp_state, self._asked
        if lamp_state is None or lamp_state.rgb in (
            BLACK,
            _scaled(colour, brightness / 255),
        ):
            return self._asked
        return _scaled(lamp_state.rgb, 255 / max(lamp_state.rgb)), max(lamp_state.rgb)

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self._lamp_state is None else self._lamp_state.rgb != BLACK

    @property
    @override
    def rgb_color(self) -> Rgb:
        return self._look[0]

    @property
    @override
    def brightness(self) -> int:
        return self._look[1]

    @property
    @override
    def effect(self) -> str:
        return (self._lamp_state and self._lamp_state.effect) or EFFECT_OFF

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        colour, brightness = self._look
        colour = kwargs.get(ATTR_RGB_COLOR, colour)
        brightness = kwargs.get(ATTR_BRIGHTNESS, brightness)
        effect = kwargs.get(ATTR_EFFECT, self.effect)
        flash_s = _FLASH_S.get(kwargs.get(ATTR_FLASH, ""))

        def control() -> Operation:
            if effect not in (allowed := self.effect_list or ()):
                raise BadInputError(
                    "not_one_of", field=ATTR_EFFECT, value=effect, allowed=allowed
                )
            lamp_state = LampState(
                _scaled(colour, brightness / 255),
                None if effect == EFFECT_OFF else effect,
            )
            operation = self._lamp.show(
                LampChange(
                    state=lamp_state,
                    fade_s=kwargs.get(ATTR_TRANSITION),
                    flash_s=flash_s,
                )
            )
            if flash_s is None and lamp_state.rgb != BLACK:
                self._asked = colour, brightness
            return operation

        await self._async_show(control)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._asked = self._look
        change = LampChange(state=LampState(BLACK), fade_s=kwargs.get(ATTR_TRANSITION))
        await self._async_show(lambda: self._lamp.show(change))

    async def _async_show(self, control: Callable[[], Operation]) -> None:
        """Check a request and set it going, but never fail the house's other lights."""
        coordinator = self.coordinator
        with translating(coordinator.robot_name):
            operation = control()
        task = coordinator.config_entry.async_create_background_task(
            self.hass, self._async_send(operation), "lamp"
        )
        await asyncio.wait([task], timeout=_WAIT_S)

    async def _async_send(self, operation: Operation) -> None:
        robot = self.coordinator.robot
        try:
            await robot.do(operation, wait=False)
        except RobotError as error:
            _LOGGER.debug("%s did not get its colour: %s", self.entity_id, error)
            robot.state.update({self.key: None})
