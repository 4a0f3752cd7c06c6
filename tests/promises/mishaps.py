"""What befalls a robot and its link, chosen by chance."""

import asyncio
from functools import partial

from bleak.exc import BleakError

from tests.harness.air import HANG

# From docs/safety.md: TCP finds out about a silent bridge in this time.
_SILENCE_S = 5.0


class Mishaps:
    """Each method that `menu` names is one mishap, from its start to its mending."""

    def __init__(self, chance, house, bot, judge):
        self._chance = chance
        self._pick = chance.choice
        self._house = house
        self._bot = bot
        self._sim = bot.sim
        self._judge = judge

    def menu(self):
        menu = {self.drop: 4, self.power_cycle: 2, self.mute: 2, self.noise: 4}
        menu |= {self.lost_reply: 3, self.report: 10}
        menu |= {self.stall: 6, self.blackout: 3, self.lost_frame: 5}
        if self._sim.model.startswith("yahboom"):
            menu[self.no_echo] = 4
        if self._sim.model == "v2p2_hc05":
            menu |= {self.stray_bytes: 4, self.phone_app: 1, self.other_module: 1}
        if self._bot.beacon is None:
            return menu | {self.bridge_closes: 2, self.bridge_goes_silent: 2}
        return menu | {self.radio_fault: 5, self.proxy_restarts: 1}

    async def _outage(self, seconds, mend=None):
        self._judge.link_fails()
        self._judge.replies_lost(seconds)
        try:
            await asyncio.sleep(seconds)
        finally:
            if mend is not None:
                mend()
            self._judge.link_may_work()

    async def drop(self, seconds):
        self._sim.drop()
        await self._outage(0)

    async def power_cycle(self, seconds):
        self._sim.power_off()
        await self._outage(seconds, self._sim.power_on)

    async def mute(self, seconds):
        self._judge.replies_lost(3 * seconds)
        self._sim.mute = True
        await asyncio.sleep(3 * seconds)
        self._sim.mute = False

    async def noise(self, seconds):
        self._judge.replies_lost(0)
        self._sim.noise(self._chance.randbytes(self._pick((1, 3, 8, 60))))

    async def lost_reply(self, seconds):
        self._judge.replies_lost(0)
        self._sim.lose_next_reply()

    async def lost_frame(self, seconds):
        self._sim.lose_next_frame()

    async def stall(self, seconds):
        await self._cut_path(self._sim.path.stall, seconds)

    async def blackout(self, seconds):
        await self._cut_path(self._sim.path.black_out, seconds)

    async def _cut_path(self, cut, seconds):
        path = self._sim.path
        if path.condition == "open":
            cut()
            self._judge.path_cut()
            await self._outage(seconds * self._pick((1, 1, 3)), path.restore)

    async def radio_fault(self, seconds):
        step = self._pick(("write", "write", "write", "connect", "subscribe"))
        fault = self._pick((HANG, BleakError("no"), EOFError(), TimeoutError()))
        setattr(self._bot.faults, step, fault)
        mend = partial(setattr, self._bot.faults, step, None)
        await self._outage(seconds, mend)

    async def proxy_restarts(self, seconds):
        self._house.scanner.stop()
        await self._outage(seconds, self._house.scanner.start)

    async def bridge_closes(self, seconds):
        self._judge.link_fails()
        await self._bot.bridge.stop()
        await self._outage(seconds)
        await self._bot.bridge.start()
        self._judge.link_may_work()

    async def bridge_goes_silent(self, seconds):
        def time_out():
            self._bot.bridge.silent = False
            self._sim.drop()

        self._bot.bridge.silent = True
        await self._outage(min(seconds, _SILENCE_S), time_out)

    async def report(self, seconds):
        """Do something to the robot that it may tell of, and then undo it."""
        sim = self._sim
        if not sim.powered:
            return
        do, undo = self._pick(self._happenings())
        # A V2P2 clears its input just after it has been stood up.
        self._judge.replies_lost(seconds)
        do()
        await asyncio.sleep(seconds)
        if sim.powered or sim.model.startswith(("v2p2", "alpha1")):
            undo()

    async def no_echo(self, seconds):
        self._sim.distance_cm = self._pick((None, None, 655))
        # The judge allows for a deaf spell only if it has seen the cause.
        self._judge.look()
        await asyncio.sleep(5 * seconds)
        self._judge.look()
        self._sim.distance_cm = 80

    async def stray_bytes(self, seconds):
        if self._sim.powered:
            self._sim.stray_bytes(self._chance.randint(1, 4))

    async def phone_app(self, seconds):
        if self._sim.powered:
            self._sim.use_phone_app()
            await self._outage(0)

    async def other_module(self, seconds):
        # The reference only infers that the end of a session drops the link.
        self._sim.reset_drops_link = not self._sim.reset_drops_link

    def _happenings(self):
        sim, model = self._sim, self._sim.model

        def nothing():
            pass

        if model in ("mip", "miposaur"):
            return [
                (sim.knock_over, sim.stand_up),
                (sim.pick_up, sim.stand_up),
                (sim.shake, sim.stand_up),
                (sim.clap, sim.interrupt_next_reply),
            ]
        if model.startswith("yahboom"):
            line = tuple(self._chance.random() < 0.5 for _ in range(4))
            return [
                (partial(setattr, sim, "line", line), nothing),
                (partial(setattr, sim, "distance_cm", self._pick((9, 80))), nothing),
                (partial(sim.report_in, 0), nothing),
            ]
        if model == "alpha1":
            return [
                (sim.plug_charger, sim.unplug_charger),
                (partial(sim.drain, 5), partial(sim.drain, 70)),
                (sim.remove_card, sim.insert_card),
                (sim.press_stop, nothing),
            ]
        if model.startswith("v2p2"):
            return [
                (sim.knock_over, sim.stand_up),
                (partial(sim.drain, 7.0), partial(sim.drain, 7.9)),
                (sim.block_wheels, partial(sim.block_wheels, False)),
                (sim.collide, nothing),
            ]
        return [(partial(sim.drain_battery, 4.5), partial(sim.drain_battery, 7.5))]
