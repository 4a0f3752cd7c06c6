"""A Home Assistant with simulated robots around it."""

from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from unittest.mock import patch

from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component
from simulator.bridge import SerialBridge
from simulator.cable import SerialCable
from simulator.robot import SimulatedRobot
from simulator.robots import MODELS
from simulator.serial_proxy import SerialProxy

from .air import Beacon, Faults, Scanner
from .bot import DOMAIN, Bot
from .classic import kernel_that, refuse_socket
from .clock import Clock

# Advertisements age by these clocks, which must follow the loop's.
BLUETOOTH_CLOCKS = (
    "habluetooth.auto_scheduler.monotonic_time_coarse",
    "habluetooth.base_scanner.monotonic_time_coarse",
    "habluetooth.manager.monotonic_time_coarse",
    "homeassistant.components.bluetooth.MONOTONIC_TIME",
)


class House:
    """Robots, the scanners that hear them and the ports that they are on."""

    def __init__(self, hass: HomeAssistant, clock: Clock, folder: Path) -> None:
        self.hass = hass
        self.clock = clock
        self.bots: list[Bot] = []
        self.scanners: list[Scanner] = []
        self.serial_ports = []
        self._folder = folder
        self._beacons: dict[str, Beacon] = {}

    @property
    def scanner(self) -> Scanner:
        return self.scanners[0]

    @property
    def slots_in_use(self) -> int:
        return sum(scanner.slots_in_use for scanner in self.scanners)

    def add_scanner(self, *, slots: int = 3, rssi: int = -60) -> Scanner:
        source = f"02:00:00:00:01:{len(self.scanners) + 1:02X}"
        scanner = Scanner(self.hass, self._beacons, source, slots, rssi)
        self.scanners.append(scanner)
        scanner.start()
        return scanner

    async def place(self, model: str | None = None, **how) -> Bot:
        """Put a robot on the air or on a port, and let it be heard."""
        bot = await self._build(model, **how)
        await self._announce(bot)
        return bot

    async def add(
        self,
        model: str,
        *,
        options: dict | None = None,
        baudrate: int | None = None,
        wait: bool = True,
        **how,
    ) -> Bot:
        """Place a robot, set its entry up and wait until it is connected."""
        bot = await self._build(model, **how)
        if bot.address is not None:
            data = {"connection": "ble", "address": bot.address}
        else:
            data = {"connection": "serial", "device": bot.device}
        if baudrate is not None:
            data["baudrate"] = baudrate
        bot.entry = MockConfigEntry(
            domain=DOMAIN,
            title=bot.sim.name,
            unique_id=bot.address or bot.device,
            data={"model": model, **data},
            options=options or {},
        )
        bot.entry.add_to_hass(self.hass)
        await self._announce(bot)
        if bot.entry.state is ConfigEntryState.NOT_LOADED:
            await self.hass.config_entries.async_setup(bot.entry.entry_id)
        assert bot.entry.state is ConfigEntryState.LOADED, bot.entry.reason
        await self.clock.settle()
        if wait and bot.sim.powered:
            await bot.until_connected()
        return bot

    async def close(self) -> None:
        entries = self.hass.config_entries
        for bot in self.bots:
            if bot.beacon is not None:
                bot.faults.clear()
        self._beacons.clear()
        try:
            for flow in entries.flow.async_progress(include_uninitialized=True):
                entries.flow.async_abort(flow["flow_id"])
            for entry in entries.async_loaded_entries(DOMAIN):
                assert await entries.async_unload(entry.entry_id)
            await self.clock.settle()
            leaked = self.slots_in_use
        finally:
            for scanner in self.scanners:
                scanner.stop()
            for bot in self.bots:
                bot.sim.power_off()
                if bot.bridge is not None:
                    await bot.bridge.stop()
            await self.clock.settle()
        assert not leaked, f"{leaked} Bluetooth slot(s) still taken after unloading"

    async def _build(
        self,
        model: str | None,
        *,
        name: str | None = None,
        connection: str | None = None,
        powered: bool = True,
        sim: SimulatedRobot | None = None,
        address: str | None = None,
        pty: bool = False,
        esphome: bool = False,
    ) -> Bot:
        if sim is None:
            sim = MODELS[model](name or "Rex")
        elif name is not None:
            sim.name = name
        if connection is None:
            connection = (
                "ble" if "ble" in sim.ports and not (pty or esphome) else "serial"
            )
        assert connection in {"ble", "serial"} & set(sim.ports), sim.ports
        bot = Bot(hass=self.hass, clock=self.clock, sim=sim)
        self.bots.append(bot)
        number = len(self.bots)
        if powered:
            sim.power_on()
        if connection == "ble":
            bot.address = (address or f"AA:BB:CC:DD:EE:{number:02X}").upper()
            bot.beacon = Beacon(sim, Faults())
        elif esphome:
            bot.bridge = SerialProxy(sim, f"02:00:00:00:03:{number:02X}")
            await bot.bridge.start()
        else:
            path = self._folder / f"ttyUSB{number}"
            bot.bridge = SerialCable(sim, path) if pty else SerialBridge(sim)
            await bot.bridge.start()
        return bot

    async def _announce(self, bot: Bot) -> None:
        if bot.beacon is not None:
            self._beacons[bot.address] = bot.beacon
            for scanner in self.scanners:
                scanner.listen()
        await self.clock.settle()


@asynccontextmanager
async def open_house(
    hass: HomeAssistant, clock: Clock, folder: Path
) -> AsyncIterator[House]:
    """Set up `usb` and `bluetooth` with no hardware behind them, and one scanner."""
    house = House(hass, clock, folder)
    usb = "homeassistant.components.usb"
    with ExitStack() as stack:
        for patcher in (
            patch(f"{usb}.AIOUSBWatcher"),
            patch(f"{usb}.scan_serial_ports", lambda: list(house.serial_ports)),
            patch("bluetooth_adapters.systems.linux.LinuxAdapters.adapters", {}),
            kernel_that(refuse_socket),
            *(patch(name, clock.time) for name in BLUETOOTH_CLOCKS),
        ):
            stack.enter_context(patcher)
        assert await async_setup_component(hass, "bluetooth", {})
        house.add_scanner()
        try:
            yield house
        finally:
            await house.close()
