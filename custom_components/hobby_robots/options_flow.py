"""What the owner can tell us about a robot."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, OptionsFlowWithReload
from homeassistant.const import CONF_MODEL, DEGREE, UnitOfLength, UnitOfTime
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import selector

from . import arm_options, servo_options
from .coordinator import RobotConfigEntry
from .markdown import as_literal
from .robotkit.driving import Direction
from .robotkit.errors import BadInputError
from .robotkit.model import Model
from .robotkit.names import plain
from .robotkit.numbers import as_number
from .robotkit.robot import Robot
from .robotkit.robots import MODELS
from .robotkit.settings import (
    ARM_JOINTS,
    ARM_LINKS,
    ARM_OPTIONS,
    BATTERY_PACKS,
    Settings,
)
from .routines.upload import UPLOAD_SCHEMA, async_import_upload

type Options = dict[str, Any]

_LONGEST_NAME = 60


def _number(
    low: float, high: float, unit: str = "", step: float = 1
) -> selector.NumberSelector:
    config = selector.NumberSelectorConfig(
        min=low, max=high, step=step, mode=selector.NumberSelectorMode.BOX
    )
    if unit:
        config["unit_of_measurement"] = unit
    return selector.NumberSelector(config)


def _choice(key: str, options: Iterable[str]) -> selector.SelectSelector:
    return selector.SelectSelector(
        selector.SelectSelectorConfig(options=list(options), translation_key=key)
    )


def _rows(
    key: str, first: str, numbers: range, others: Mapping[str, Any]
) -> dict[Any, Any]:
    """Return a field that is a list of rows, each about one number."""
    columns = {
        first: _number(numbers[0], numbers[-1]),
        "name": selector.TextSelector(),
        **others,
    }
    config = selector.ObjectSelectorConfig(
        fields={
            name: {"selector": each.serialize()["selector"], "required": name == first}
            for name, each in columns.items()
        },
        multiple=True,
        label_field=first,
        description_field="name",
        translation_key=key,
    )
    return {vol.Optional(key): selector.ObjectSelector(config)}


def _by_number(rows: Iterable[Mapping[str, Any]], first: str) -> dict[str, Options]:
    """Index rows, refusing a number or a name that would be ambiguous."""
    indexed: dict[str, Options] = {}
    names: set[str] = set()
    for row in rows:
        number, name = str(round(float(row[first]))), row.get("name", "").strip()
        if number in indexed or plain(name) in names:
            raise BadInputError(
                "listed_twice", value=number if number in indexed else name
            )
        if as_number(name) is not None or len(name) > _LONGEST_NAME:
            raise BadInputError("bad_name", value=name, limit=_LONGEST_NAME)
        indexed[number] = {
            key: value for key, value in row.items() if key not in (first, "name")
        }
        if name:
            indexed[number]["name"] = name
            names.add(plain(name))
    return indexed


def options_kept(entry: RobotConfigEntry, model: Model) -> Options:
    """Return the options, less those that are true only of the model that it was."""
    options, before = dict(entry.options), MODELS.get(str(entry.data.get(CONF_MODEL)))
    if before is None or before.manufacturer != model.manufacturer:
        options.pop("animations", None)
    if before is not model:
        for key in ("channels", *ARM_OPTIONS):
            options.pop(key, None)
        if options.pop("servos", None):
            servos = Settings.from_options(entry.options).servos
            named = {servo: row for servo, row in servos.items() if "name" in row}
            options["servos"] = {s: {"name": row["name"]} for s, row in named.items()}
    return options


class RobotOptionsFlow(OptionsFlowWithReload):
    """A menu of the pages that apply to the model."""

    @property
    def _robot(self) -> Robot:
        """The robot, or one like it if its entry is not loaded."""
        entry: RobotConfigEntry = self.config_entry
        if hasattr(entry, "runtime_data"):
            return entry.runtime_data.robot
        model = MODELS[entry.data[CONF_MODEL]]
        return model.build(model, Settings.from_options(entry.options), {})

    async def async_step_init(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Offer the pages."""
        robot = self._robot
        pages: list[str] = [
            p
            for p in ("animations", "servos", "walk_actions")
            if p in robot.model.settings
        ]
        if "servos" in pages and robot.can.joints is None:
            # Its kind of servo, and so its limits, are known once it has connected.
            pages.remove("servos")
        if robot.can.arm is not None:
            pages.append("arm")
        if robot.can.routines is not None:
            pages.append("import_routine")
        return self.async_show_menu(step_id="init", menu_options=["general", *pages])

    async def async_step_general(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Set how it connects, its motion limit and its fittings."""
        settings = self._robot.settings
        fittings = {
            "battery_pack": _choice("battery_pack", ("none", *BATTERY_PACKS)),
            "arm_fitted": selector.BooleanSelector(),
        }
        fields = {
            "connection_mode": _choice("connection_mode", ("always", "on_demand")),
            "idle_time": _number(1, 3600, UnitOfTime.SECONDS),
            "motion_limit": _number(0.1, 120, UnitOfTime.MINUTES, step=0.1),
            **{
                key: each
                for key, each in fittings.items()
                if key in self._robot.model.settings
            },
        }
        now = asdict(settings)
        schema = {
            vol.Required(key, default=now[key]): each for key, each in fields.items()
        }
        return self._page("general", schema, {}, user_input, dict)

    async def async_step_animations(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Name numbered animations."""
        robot = self._robot
        assert robot.can.animations is not None
        assert robot.can.animations.numbers is not None
        schema = _rows("animations", "number", robot.can.animations.numbers, {})
        rows = [
            {"number": int(n), "name": name}
            for n, name in robot.settings.animations.items()
            if int(n) in robot.can.animations.numbers
        ]

        def read(entered: Options) -> Options:
            named = _by_number(entered.get("animations", ()), "number")
            return {"animations": {n: row["name"] for n, row in named.items() if row}}

        return self._page("animations", schema, {"animations": rows}, user_input, read)

    async def async_step_servos(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Say which channels are in use, and describe their servos."""
        robot = self._robot
        assert robot.can.joints is not None
        board = robot.can.joints.board
        assert board is not None
        limit = _number(board.servo.low, board.servo.high)
        columns = {"span": _number(10, 360, DEGREE), "low": limit, "high": limit}
        schema = {
            vol.Optional("channels"): selector.TextSelector(),
            **_rows("servos", "servo", board.ids, columns),
        }
        present = [joint for joint in robot.can.joints.by_id.values() if joint.usual]
        now = {
            "channels": ", ".join(map(str, robot.settings.channels or ())),
            "servos": servo_options.rows(board, present, robot.settings.servos),
        }

        def read(entered: Options) -> Options:
            rows = entered.get("servos", ())
            servos = _by_number(
                (servo_options.changes(board, r) for r in rows), "servo"
            )
            return {
                "channels": servo_options.channels(entered.get("channels", ""), board),
                "servos": {number: row for number, row in servos.items() if row},
            }

        shown = servo_options.ranges(board, present)
        return self._page("servos", schema, now, user_input, read, **shown)

    async def async_step_arm(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Correct an arm's lengths, and the ways that its joints turn."""
        robot = self._robot
        assert robot.can.arm is not None
        cm = partial(_number, unit=UnitOfLength.CENTIMETERS, step=0.01)
        joints = selector.SelectSelectorConfig(
            options=list(ARM_JOINTS), multiple=True, translation_key="arm_joint"
        )
        schema = {
            **{vol.Optional(link): cm(0.1, 100) for link in ARM_LINKS},
            vol.Optional("table_depth"): cm(0, 200),
            vol.Optional("reversed_joints"): selector.SelectSelector(joints),
        }
        now = arm_options.shown(robot.can.arm, robot.settings)
        read = partial(arm_options.changes, robot.can.arm)
        return self._page("arm", schema, now, user_input, read)

    async def async_step_walk_actions(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Choose the action that walks in each direction."""
        robot = self._robot
        assert robot.can.animations is not None
        choice = selector.SelectSelectorConfig(
            options=[animation.name for animation in robot.can.animations.named],
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        schema = {
            vol.Optional(way.value): selector.SelectSelector(choice)
            for way in Direction
        }

        def read(entered: Options) -> Options:
            return {
                "walk_actions": {
                    way: name.strip() for way, name in entered.items() if name.strip()
                }
            }

        return self._page(
            "walk_actions", schema, robot.settings.walk_actions, user_input, read
        )

    async def async_step_import_routine(
        self, user_input: Options | None = None
    ) -> ConfigFlowResult:
        """Take a routine from an uploaded file."""
        entry, errors, placeholders = self.config_entry, {}, {}
        if user_input is not None:
            try:
                report = await async_import_upload(self.hass, entry, user_input)
            except HomeAssistantError as error:
                errors["base"] = "import_failed"
                placeholders["reason"] = as_literal(str(error))
            else:
                # The options are as they were, so the robot is not reloaded.
                return self.async_create_entry(
                    data=entry.options,
                    description="imported",
                    description_placeholders=report,
                )
        # An upload is deleted once it has been read, so it cannot be offered again.
        entered = {k: v for k, v in (user_input or {}).items() if k != "file"}
        return self.async_show_form(
            step_id="import_routine",
            data_schema=self.add_suggested_values_to_schema(UPLOAD_SCHEMA, entered),
            errors=errors,
            description_placeholders=placeholders,
        )

    def _page(
        self,
        step_id: str,
        schema: dict[Any, Any],
        now: Mapping[str, Any],
        user_input: Options | None,
        read: Callable[[Options], Options],
        **placeholders: str,
    ) -> ConfigFlowResult:
        """Store what was entered, or show the page with it and its fault."""
        errors = {}
        if user_input is not None:
            try:
                return self.async_create_entry(
                    data={**self.config_entry.options, **read(user_input)}
                )
            except BadInputError as error:
                errors["base"] = error.key
                placeholders |= {
                    name: as_literal(value) for name, value in error.values.items()
                }
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(schema), user_input or now
            ),
            errors=errors,
            description_placeholders=placeholders,
        )
