"""One robot in the house, as a test sees it."""

from dataclasses import dataclass, field

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.const import STATE_ON
from homeassistant.core import Context, HomeAssistant, State
from homeassistant.helpers import device_registry as dr, entity_registry as er
from simulator.bridge import SerialBridge
from simulator.cable import SerialCable
from simulator.robot import Host, SimulatedRobot
from simulator.serial_proxy import SerialProxy

from .air import Beacon, Faults
from .clock import Clock

DOMAIN = "hobby_robots"


@dataclass(kw_only=True)
class Bot:
    """A simulator, its way to Home Assistant and, once added, its entry."""

    hass: HomeAssistant
    clock: Clock
    sim: SimulatedRobot
    address: str | None = None
    beacon: Beacon | None = None
    bridge: SerialBridge | SerialCable | SerialProxy | None = None
    entry: MockConfigEntry | None = None
    _phone: Host = field(
        default_factory=lambda: Host(
            port="ble", send=lambda data: None, hang_up=lambda: None
        )
    )

    @property
    def device(self) -> str:
        """The serial port's path or URL."""
        return self.bridge.url

    @property
    def faults(self) -> Faults:
        return self.beacon.faults

    @property
    def attempts(self) -> int:
        """How many BLE connects have been tried."""
        return self.beacon.attempts

    @property
    def device_id(self) -> str:
        identifier = (DOMAIN, self.entry.entry_id)
        devices = dr.async_entries_for_config_entry(
            dr.async_get(self.hass), self.entry.entry_id
        )
        (device,) = (each for each in devices if identifier in each.identifiers)
        return device.id

    @property
    def connected(self) -> bool:
        """Whether the binary sensor says so."""
        entity_id = self._find("binary_sensor", "connected")
        return entity_id is not None and self.hass.states.is_state(entity_id, STATE_ON)

    def keys(self, platform: str) -> list[str]:
        """List the robot's entities on a platform, disabled ones too."""
        entry_id = self.entry.entry_id
        entities = er.async_entries_for_config_entry(er.async_get(self.hass), entry_id)
        return sorted(
            each.unique_id.removeprefix(f"{entry_id}_")
            for each in entities
            if each.domain == platform
        )

    def entity_id(self, platform: str, key: str) -> str:
        entity_id = self._find(platform, key)
        assert entity_id, f"no {platform} {key!r} among {self.keys(platform)}"
        return entity_id

    def full_state(self, platform: str, key: str) -> State:
        state = self.hass.states.get(self.entity_id(platform, key))
        assert state, f"{platform} {key!r} has no state; use `all_entities`"
        return state

    def state(self, platform: str, key: str) -> str:
        return self.full_state(platform, key).state

    def attributes(self, platform: str, key: str) -> dict:
        return self.full_state(platform, key).attributes

    async def call(
        self,
        action: str,
        /,
        *,
        return_response: bool = False,
        context: Context | None = None,
        **data,
    ):
        """Call one of the integration's actions on this robot's device."""
        only = self.hass.services.supports_response(DOMAIN, action) == "only"
        response = await self.hass.services.async_call(
            DOMAIN,
            action,
            data,
            blocking=True,
            context=context,
            target={"device_id": self.device_id},
            return_response=return_response or only,
        )
        await self.clock.settle()
        return response

    async def use(self, platform: str, key: str, action: str, /, **data) -> None:
        """Call a platform's action, such as a button's `press`, on an entity."""
        target = {"entity_id": self.entity_id(platform, key)}
        await self.hass.services.async_call(
            platform, action, data, blocking=True, target=target
        )
        await self.clock.settle()

    def sent(self) -> list[bytes]:
        """List the writes that reached the robot since `clear`."""
        return [data for _, data in self.sim.record.writes]

    def sent_at(self) -> list[tuple[float, bytes]]:
        return list(self.sim.record.writes)

    def clear(self) -> None:
        self.sim.record.writes.clear()

    async def until_connected(self, timeout: float = 60) -> float:
        """Wait for the `connected` sensor, and return the seconds that it took."""
        await self.clock.settle()
        return await self.clock.until(lambda: self.connected, timeout)

    async def until_disconnected(self, timeout: float = 120) -> float:
        await self.clock.settle()
        return await self.clock.until(lambda: not self.connected, timeout)

    def phone_connects(self) -> None:
        """Give the robot to the phone app, dropping whoever had it."""
        self.sim.drop()
        assert self.sim.attach(self._phone), "the robot is off"

    def phone_leaves(self) -> None:
        if self.sim.host is self._phone:
            self.sim.detach()

    def _find(self, platform: str, key: str) -> str | None:
        return er.async_get(self.hass).async_get_entity_id(
            platform, DOMAIN, f"{self.entry.entry_id}_{key}"
        )
