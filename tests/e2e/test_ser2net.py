"""Robots behind the real ser2net, which opens their port for each client."""

import asyncio

import pytest

from demo.client import FLOWS, RefusedError
from demo.configuration import DOMAIN
from demo.waiting import until

from .options import connect_on_demand
from .ser2net import ser2net


async def test_a_v2p2_through_a_stall_and_a_lost_command(
    house, tmp_path, expected_complaints
):
    expected_complaints.append("Wobbly: the robot did not answer")
    body = house.switch_on("Wobbly", "v2p2")
    async with ser2net(body, tmp_path, 115200) as bridge:
        wobbly = await house.add_on_port(body, f"socket://{bridge.address}")
        await wobbly.wait_for("balance_mode", "normal")

        async def drives(duration):
            try:
                await house.client.call(
                    "hobby_robots.drive",
                    wobbly.target,
                    direction="forward",
                    duration=duration,
                )
            except RefusedError:
                return False
            return True

        hear, lost = body.receive, []

        def lose_the_drive(data):
            if b"F+" in data and not lost:
                lost.append(data)
            else:
                hear(data)

        body.receive = lose_the_drive
        assert await drives(1) == (body.state()["travel_mm"] > 20)
        assert lost
        await wobbly.wait_for("moving", "off")

        body.record.writes.clear()
        with bridge.stalled():
            call = asyncio.create_task(drives(2))
            await asyncio.sleep(3)
        await call
        await until(lambda: any(b"F+" in w for _, w in body.record.writes), "the burst")
        await until(lambda: not any(body.wheels), "the stop", timeout=2)
        await wobbly.wait_for("moving", "off")
        assert not any(body.wheels)
        assert abs(body.run_out_mm) <= 5


async def test_an_uno_that_is_reset_as_its_port_opens_drives(house, tmp_path):
    body = house.switch_on("Rover", "yahboom_arduino")
    body.resets_when_opened = True
    async with ser2net(body, tmp_path, 9600) as bridge:
        rover = await house.add_on_port(body, f"socket://{bridge.address}")
        await connect_on_demand(house.client, rover, 1)
        await rover.wait_for("moving", "off")
        await until(lambda: body.host is None and not body.busy, "a rest")
        body.record.words.clear()

        await house.client.call(
            "hobby_robots.drive", rover.target, direction="forward", speed=1
        )
        await until(lambda: not body.moving, "the stop", timeout=2)
        assert "is reset as its port opens" in body.record.words
        # At 55 of 255, and for a whole second.
        assert body.pose[0] == pytest.approx(60 * 55 / 255, rel=0.2)


async def test_rfc2217_works_or_says_to_use_socket(house, tmp_path):
    body, client = house.switch_on("Arm", "learm"), house.client
    async with ser2net(body, tmp_path, 9600, "telnet(rfc2217),tcp") as bridge:
        menu = await client.start_flow(DOMAIN)
        form = await client.answer(menu, {"next_step_id": "serial"})
        fields = {"model": "learm", "device": f"rfc2217://{bridge.address}"}
        step = await client.answer(form, fields)
    # Which it is depends on the releases of ser2net and serialx.
    if step["type"] != "create_entry":
        await client.request("DELETE", f"{FLOWS}/{step['flow_id']}")
        assert step["errors"] == {"base": "rfc2217_unanswered"}
        texts = await client.command(
            "frontend/get_translations",
            language="en",
            category="config",
            integration=DOMAIN,
        )
        key = f"component.{DOMAIN}.config.error.rfc2217_unanswered"
        assert "use a socket URL" in texts["resources"][key]
