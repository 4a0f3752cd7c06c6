"""What our agent and our profile answer, and a BlueZ that misbehaves."""

import asyncio
from contextlib import AsyncExitStack
import socket
from unittest.mock import patch

from dbus_fast import BusType, DBusError, Message
from dbus_fast.aio import MessageBus
import pytest

from custom_components.hobby_robots.robotkit.bluez.bus import open_bluez
from custom_components.hobby_robots.robotkit.bluez.devices import search
from custom_components.hobby_robots.robotkit.bluez.pairing import pair
from custom_components.hobby_robots.robotkit.bluez.profile import connect_serial_port
from custom_components.hobby_robots.robotkit.errors import LinkError
from simulator.bluez.device import SERIAL_PORT
from simulator.bluez.peer import Peer
from simulator.bluez.stack import Bluez
from tests.harness.classic import bus_of

STRANGER = "/org/bluez/hci0/dev_00_00_00_00_00_01"


async def fault_of(work):
    with pytest.raises(LinkError) as failure:
        await work
    return failure.value.key


async def test_the_agent_answers_for_its_own_device_only(classic):
    bot, radio = classic.place(pin="1234")
    pairing = asyncio.create_task(pair(bot.address, "1234"))
    await bot.clock.until(lambda: radio.pages)
    # With no other agent, BlueZ has made it the default.
    agent, ours = classic.bluez.agents.agent_of(None), classic.adapter.devices
    own = ours[bot.address].path

    async def ask(method, signature, *body):
        method = f"org.bluez.Agent1.{method}"
        return await classic.bluez.service.ask(*agent, method, signature, *body)

    for device, agreement in ((own, []), (STRANGER, None)):
        assert await ask("RequestConfirmation", "ou", device, 123456) == agreement
        assert await ask("RequestAuthorization", "o", device) == agreement
        assert await ask("AuthorizeService", "os", device, SERIAL_PORT) is None
    assert await ask("RequestPinCode", "o", STRANGER) is None
    other_program = await MessageBus(bus_type=BusType.SYSTEM).connect()
    reply = await other_program.call(
        Message(*agent, "org.bluez.Agent1", "RequestPinCode", signature="o", body=[own])
    )
    other_program.disconnect()
    assert reply.error_name == "org.bluez.Error.Rejected"
    await pairing
    assert radio.keys


async def test_another_programs_default_agent_is_left_alone(classic):
    bot, radio = classic.place(pin="1234")
    async with open_bluez() as desktop:
        register = "AgentManager1.RegisterAgent"
        await desktop.call("/org/bluez", register, "os", "/desktop", "KeyboardDisplay")
        before = dict(classic.bluez.agents.paths)
        await pair(bot.address, "1234")
        assert classic.bluez.agents.paths == before
    assert radio.keys


async def test_the_profile_takes_no_other_devices_link(classic):
    bot, radio = classic.place()
    connecting = asyncio.create_task(connect_serial_port(bot.address))
    await bot.clock.until(lambda: radio.pages)
    profile = classic.bluez.profiles.by_uuid[SERIAL_PORT]
    near, far = socket.socketpair()
    with far:
        with near:
            answer = await classic.bluez.service.ask(
                *(profile.client, profile.path, "org.bluez.Profile1.NewConnection"),
                *("oha{sv}", STRANGER, 0, {}),
                descriptor=near.fileno(),
            )
        await asyncio.sleep(0.01)
        assert answer is None
        assert far.recv(1, socket.MSG_DONTWAIT) == b""
    (await connecting).close()


async def test_a_connection_that_is_called_off_leaves_no_link(classic):
    bot, _ = classic.place()
    connecting = asyncio.create_task(connect_serial_port(bot.address))
    ask = classic.bluez.service.ask

    async def cancel_once_handed_over(*call, **more):
        answer = await ask(*call, **more)
        connecting.cancel()
        return answer

    with patch.object(classic.bluez.service, "ask", cancel_once_handed_over):
        await asyncio.wait([connecting])
    await asyncio.sleep(0.01)
    assert connecting.cancelled()
    assert bot.sim.host is None


async def test_a_success_that_brings_no_socket(classic):
    bot, _ = classic.place()
    with patch.object(classic.bluez.service, "ask", return_value=[]):
        assert await fault_of(connect_serial_port(bot.address)) == "cannot_connect"


async def test_a_connection_waits_while_bluez_reads_the_services(classic):
    bot, _ = classic.place()
    for _ in range(2):
        (await connect_serial_port(bot.address)).close()
    assert classic.called("ConnectProfile") > 2


async def test_another_program_holds_the_profile(classic):
    bot, _ = classic.place()
    async with open_bluez() as other:
        register = "ProfileManager1.RegisterProfile"
        await other.call("/org/bluez", register, "osa{sv}", "/its", SERIAL_PORT, {})
        assert await fault_of(connect_serial_port(bot.address)) == "profile_taken"


async def test_a_device_with_no_serial_port(classic):
    classic.bluez.peers.append(phone := Peer(address="00:00:00:00:00:01", name="Phone"))
    assert await fault_of(connect_serial_port(phone.address)) == "wrong_device"


@pytest.mark.parametrize(
    ("error", "fault"),
    [
        ("org.freedesktop.DBus.Error.AccessDenied", "no_dbus"),
        ("org.bluez.Error.Failed", "bluez_failed"),
    ],
)
async def test_a_call_that_is_refused(classic, error, fault):
    bot, _ = classic.place()
    with patch.object(
        classic.bluez.profiles, "methods", side_effect=DBusError(error, "")
    ):
        assert await fault_of(connect_serial_port(bot.address)) == fault


async def test_a_bluez_that_hangs(classic):
    async def hang(*_):
        await asyncio.Event().wait()

    methods = classic.adapter.methods() | {"StartDiscovery()": hang}
    with patch.object(classic.adapter, "methods", return_value=methods):
        async with open_bluez() as bluez:
            assert await fault_of(search(bluez)) == "bluez_failed"


async def test_a_bus_that_ends_during_a_call(house):
    async with AsyncExitStack() as clients:
        async with bus_of(house) as address:
            simulated = await clients.enter_async_context(Bluez(address))
            simulated.add_adapter()
            simulated.peers.append(phone := Peer(address="00:00:00:00:00:01", name=""))
            pairing = asyncio.create_task(pair(phone.address))
            await house.clock.until(lambda: phone.pages)
        assert await fault_of(pairing) == "no_dbus"
