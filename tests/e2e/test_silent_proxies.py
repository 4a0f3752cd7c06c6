"""Yahbooms behind ESPHome proxies that go silent without closing their sockets."""

import asyncio
from time import monotonic

import pytest

from demo.client import RefusedError
from demo.waiting import until
from simulator.serial_proxy import SerialProxy


@pytest.fixture
async def add_behind_serial_proxy(house):
    """Add a car on the port that Home Assistant's ESPHome integration offers."""
    proxies = {}

    async def add(name, mac):
        proxy = SerialProxy(house.switch_on(name, "yahboom_arduino"), mac)
        entry_id = await house.add_proxy(proxy)
        proxies[entry_id] = proxy

        async def offered():
            ports = await house.client.command("usb/list_serial_ports")
            return next((p["device"] for p in ports if entry_id in p["device"]), None)

        device = await until(offered, "the proxy's port")
        assert device.startswith("esphome-hass://")
        return await house.add_on_port(proxy.robot, device), proxy

    yield add
    for proxy in (house.proxy, *proxies.values()):
        proxy.network.restore()
    await house.clear()
    for entry_id in proxies:
        path = f"/api/config/config_entries/entry/{entry_id}"
        await house.client.request("DELETE", path)


async def test_a_silent_proxy_fails_a_stop_which_follows_when_it_is_back(
    house, add_behind_serial_proxy, expected_complaints
):
    # On each kind of proxy one car is told to stop, one drives on and one stands.
    # They go through it together, as most of the time is spent in waiting.
    client, parts = house.client, ("Stopped", "Driving", "Standing")
    expected_complaints.extend(("Stopped on air", "Stopped on wire"))
    on_air, on_wire = await asyncio.gather(
        asyncio.gather(
            *(house.add_robot(f"{p} on air", "yahboom_arduino", "ble") for p in parts)
        ),
        asyncio.gather(
            *(
                add_behind_serial_proxy(f"{part} on wire", f"02:00:00:00:03:0{n}")
                for n, part in enumerate(parts)
            )
        ),
    )
    on_wire, proxies = zip(*on_wire, strict=True)
    stopped, driving, standing = zip(on_air, on_wire, strict=True)
    cars, movers = (*stopped, *driving, *standing), (*stopped, *driving)
    await asyncio.gather(*(car.wait_for("moving", "off") for car in cars))
    sensors = {car.body: await car.entity_id("connected") for car in cars}
    await client.call(
        "hobby_robots.drive",
        {"device_id": [car.device_id for car in movers]},
        direction="spin_left",
        duration=30,
        wait=False,
    )
    await until(lambda: all(car.body.moving for car in movers), "them to drive")

    for proxy in (house.proxy, *proxies):
        proxy.network.stall()
    silent_at = monotonic()

    async def stop_fails(car):
        with pytest.raises(RefusedError, match=car.body.name):
            await client.call("hobby_robots.stop", car.target)
        assert monotonic() - silent_at < 5

    async def noticed(car, within_s):
        await client.wait_for_state(sensors[car.body], "off")
        print(f"{car.body.name}: {monotonic() - silent_at:.2f} s")
        assert monotonic() - silent_at < within_s, car.body.name

    await asyncio.gather(
        *(stop_fails(car) for car in stopped),
        *(noticed(car, 5) for car in movers),
        *(noticed(car, 10) for car in standing),
    )
    assert all(car.body.moving for car in movers)

    for proxy in (house.proxy, *proxies):
        proxy.network.restore()
    await until(lambda: not any(car.body.moving for car in cars), "the stops", 1)
    await asyncio.gather(*(car.wait_for("moving", "off") for car in cars))
    assert not any(car.body.moving for car in cars)
