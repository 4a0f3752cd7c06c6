"""Home Assistant, a Bluetooth proxy, and robots added as an owner adds them."""

from contextlib import AsyncExitStack
from dataclasses import dataclass
from itertools import count
from typing import Literal, Self

from simulator.bluez.daemon import private_bus
from simulator.bluez.stack import Bluez
from simulator.bridge import SerialBridge
from simulator.esphome_device import EsphomeDevice
from simulator.proxy import BluetoothProxy
from simulator.robot import SimulatedRobot
from simulator.robots import MODELS

from .client import FLOWS, Client, Json, RefusedError
from .configuration import DOMAIN, HOST
from .process import HomeAssistantProcess
from .waiting import until

type Connection = Literal["ble", "serial"]

PROXY_MAC = "02:00:00:00:00:01"
PROXY_SLOTS = 9


@dataclass(frozen=True)
class Robot:
    """A robot that Home Assistant knows; `body` is the simulator behind it."""

    body: SimulatedRobot
    entry_id: str
    device_id: str
    home_assistant: HomeAssistantProcess

    @property
    def target(self) -> Json:
        """The target of an action for this robot."""
        return {"device_id": self.device_id}

    async def entities(self) -> dict[str, Json]:
        """Map each entity's key to its entry in the registry."""
        return {
            entity["unique_id"].removeprefix(f"{self.entry_id}_"): entity
            for entity in await self.home_assistant.client.entities(self.device_id)
        }

    async def entity_id(self, key: str) -> str:
        """Find an entity by its key, such as `battery`."""

        async def look() -> str | None:
            return (await self.entities()).get(key, {}).get("entity_id")

        return await until(look, f"{self.body.name} to have the entity {key}")

    async def wait_for(self, key: str, value: str | None = None) -> str:
        """Wait until an entity has this value or, given none, any real one."""
        entity_id = await self.entity_id(key)
        return await self.home_assistant.client.wait_for_state(entity_id, value)


class House:
    """An async context that starts everything, and ends it in the right order."""

    def __init__(self, home_assistant: HomeAssistantProcess) -> None:
        """Build a house around a Home Assistant that has not started yet."""
        self.home_assistant = home_assistant
        self.proxy = BluetoothProxy("robot-proxy", PROXY_MAC, slots=PROXY_SLOTS)
        self.robots: dict[str, Robot] = {}
        self._bodies: list[SimulatedRobot] = []
        self._simulators = AsyncExitStack()
        self._serial_numbers = count(1)
        self._bluez: Bluez | None = None

    @property
    def client(self) -> Client:
        """The connection to the Home Assistant that is running now."""
        return self.home_assistant.client

    async def __aenter__(self) -> Self:
        """Start Home Assistant, and give it the proxy."""
        try:
            await self.home_assistant.start()
            await self.add_proxy(self.proxy)
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        """Stop Home Assistant first, since it has last words for the robots."""
        async with self._simulators:
            await self.home_assistant.stop()
            self._switch_off()

    async def add_proxy(self, proxy: EsphomeDevice) -> str:
        """Start a proxy, add it through ESPHome's flow, and return its entry's id."""
        await proxy.start()
        self._simulators.push_async_callback(proxy.stop)
        form = await self.client.start_flow("esphome")
        step = await self.client.answer(form, {"host": HOST, "port": proxy.port})
        return _entry_id(step)

    async def add_adapter(self) -> Bluez:
        """Give Home Assistant's machine a BlueZ with one adapter, unless it has it."""
        if self._bluez is None:
            address, stack = self.home_assistant.bus_address, self._simulators
            await stack.enter_async_context(private_bus(address))
            self._bluez = await stack.enter_async_context(Bluez(address))
            self._bluez.add_adapter()
        return self._bluez

    async def scan_on_adapter(self) -> str:
        """Have Home Assistant scan on that adapter, and return the entry's id."""
        await self.add_adapter()
        form = await self.client.start_flow("bluetooth")
        return _entry_id(await self.client.answer(form, {}))

    def switch_on(self, name: str, model: str) -> SimulatedRobot:
        """Make a simulated robot, as yet on no link."""
        body = MODELS[model](name)
        body.power_on()
        self._bodies.append(body)
        return body

    def advertise(self, body: SimulatedRobot) -> str:
        """Bring a robot into the proxy's range, and return its address."""
        address = "C2:00:00:00:" + next(self._serial_numbers).to_bytes(2).hex(":")
        self.proxy.add(body, address.upper())
        return address.upper()

    async def plug_in(self, body: SimulatedRobot) -> str:
        """Put a robot's serial port on a socket, and return its URL."""
        bridge = SerialBridge(body)
        await bridge.start()
        self._simulators.push_async_callback(bridge.stop)
        return bridge.url

    async def discovery(self, address: str) -> Json:
        """Wait until Home Assistant offers this robot, and return the form."""

        async def look() -> Json | None:
            for flow in await self.client.discoveries(DOMAIN):
                if address in flow["context"].get("unique_id", "").upper():
                    return flow
            return None

        flow = await until(look, f"Home Assistant to discover {address}")
        form: Json = await self.client.request("GET", f"{FLOWS}/{flow['flow_id']}")
        return form

    async def add_robot(self, name: str, model: str, connection: Connection) -> Robot:
        """Add a new robot, by discovery or by the serial form, and name it."""
        body = self.switch_on(name, model)
        if connection == "serial":
            return await self.add_on_port(body, await self.plug_in(body))
        form = await self.discovery(self.advertise(body))
        asked = {field["name"] for field in form["data_schema"] or ()}
        return await self._finish(
            body, form, {"model": model} if "model" in asked else {}
        )

    async def add_on_port(self, body: SimulatedRobot, device: str) -> Robot:
        """Add a robot by the serial form, and name it."""
        menu = await self.client.start_flow(DOMAIN)
        form = await self.client.answer(menu, {"next_step_id": "serial"})
        return await self._finish(body, form, {"model": body.model, "device": device})

    async def _finish(self, body: SimulatedRobot, form: Json, fields: Json) -> Robot:
        step = await self.client.answer(form, fields)
        if step.get("step_id") == "confirm":
            step = await self.client.answer(step, {})
        return await self.adopt(body, _entry_id(step))

    async def adopt(self, body: SimulatedRobot, entry_id: str) -> Robot:
        """Name the device of a new entry, and wait until it is connected."""

        async def look() -> Json | None:
            for device in await self.client.devices():
                if [DOMAIN, entry_id] in device["identifiers"]:
                    return device
            return None

        device = await until(look, f"the device of {body.name}")
        await self.client.update_device(device["id"], name_by_user=body.name)
        robot = Robot(body, entry_id, device["id"], self.home_assistant)
        self.robots[body.name] = robot
        await robot.wait_for("connected", "on")
        return robot

    async def clear(self) -> None:
        """Remove every robot and every offer of one."""
        for entry in await self.client.command("config_entries/get", domain=DOMAIN):
            await self.client.request(
                "DELETE", f"/api/config/config_entries/entry/{entry['entry_id']}"
            )
        self._switch_off()
        self.robots.clear()
        for flow in await self.client.discoveries(DOMAIN):
            await self.client.request("DELETE", f"{FLOWS}/{flow['flow_id']}")

    def _switch_off(self) -> None:
        while self._bodies:
            self._bodies.pop().power_off()


def _entry_id(step: Json) -> str:
    if step["type"] != "create_entry":
        why = step.get("errors") or step.get("reason") or step.get("step_id")
        raise RefusedError(step | {"message": f"{step['handler']} not added: {why}"})
    return str(step["result"]["entry_id"])
