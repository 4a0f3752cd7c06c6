"""A stock board, which may wait for the rest of a frame as the others do."""

import asyncio

from bleak.exc import BleakError
import pytest

from tests.trials import fails


@pytest.mark.parametrize("model", ["xarm", "bus_controller"])
async def test_stop_is_not_taken_for_the_rest_of_a_cut_move(house, model):
    bot = await house.add(model)
    hear, pose = bot.sim.on_bytes, dict.fromkeys(range(1, 7), 400)

    def hear_one_chunk(data):
        hear(data)
        if len(data) == 20:
            del bot.sim.on_bytes
            bot.faults.write = BleakError("no")

    bot.sim.on_bytes = hear_one_chunk
    with fails("link_lost"):
        await bot.call("move_servos", positions=pose)
    bot.faults.clear()
    bot.clear()
    await bot.until_connected()
    assert bot.sent()[:2] == [bytes.fromhex("90 01 06 90 01"), b"\x55\x55\x02\x07"]
    (completed,) = (words for words in bot.sim.record.words if "1000 ms" in words)
    assert completed.count("to 400") == 6

    await asyncio.sleep(2)
    # They went on for the pause after a cut frame, the stop and a reading.
    assert bot.sim.positions == pytest.approx(dict.fromkeys(pose, 465), abs=3)
