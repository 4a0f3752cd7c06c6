"""The firmware of the open-source teaching kits."""

from contextlib import suppress
from typing import Any, override

from ...errors import NoAnswerError, RobotError
from ...links import LinkKind
from ...model import Model
from ...settings import Settings
from . import protocol, servos
from .protocol import Cmd, frame
from .robot import STALE_REPORT_S, Hiwonder

# The firmware goes on to group 101 when this one ends.
_CHAINED_GROUP = 100


class OpenKit(Hiwonder):
    """A board that answers no question, and reports groups only on its wired port."""

    groups = range(256)
    servos_per_stored_frame = 8
    open_source = True

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos."""
        super().__init__(model, settings, memory, shared_timer=True)
        self.add_servos(servos.OPEN)

    @override
    async def probe(self) -> bool:
        with suppress(NoAnswerError):
            await self.ask(frame(Cmd.BATTERY), protocol.Battery)
            raise RobotError("wrong_model", found="LeArm, xArm, LSC")
        # Opening a LeArm AI's USB port may leave it deaf for over two seconds.
        await self.rule_out_learm_ai(tries=3 if self.channel.link.is_cable else 1)
        return False

    @override
    async def wait_for_group(self, group: int) -> bool:
        if self.channel.link.kind is LinkKind.BLE:
            return False
        await self.ended.wait()
        return group != _CHAINED_GROUP

    @override
    def on_report(self, report: object) -> None:
        match report:
            case protocol.GroupStarted():
                self.channel.cancel_timer("stopped")
            case protocol.GroupStopped():
                self.channel.set_timer("stopped", STALE_REPORT_S, self._group_over)

    def _group_over(self) -> None:
        # The report does not say which group it was.
        run = None if self.ended.is_set() else self.group_run
        self.ended.set()
        name = run.movement.label if run else None
        self.joints.forget()
        self.events.tell("animation", "finished", {"animation": name})
