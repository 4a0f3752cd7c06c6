"""One robot's seeded run of orders, mishaps and time, before the judge."""

import asyncio
from collections import deque
from dataclasses import dataclass
from functools import partial
import logging
from random import Random

from custom_components.hobby_robots.robotkit.driving import Course
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import callback
from homeassistant.helpers.event import async_track_state_change_event
from simulator.robots import MODELS
from simulator.robots.yahboom.main_loop import BYTE_S_AT_9600
from tests.harness.bot import DOMAIN

from . import bodies, orders
from .families import alpha1, hiwonder, v2p2, wowwee, yahboom
from .judge import RECONNECT_S, Judge, Permit
from .mishaps import Mishaps

_PAUSES_S = (0, 0, 0, 0.001, 0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 0.8, 1.5, 4)
_LEASE_S = 0.6
_LULL_EVERY = 150
# Each core board with each kind of servo.
_AI_BUILDS = {
    ("ble", "always"): {"build": "stm32"},
    ("ble", "on_demand"): {"build": "esp32", "bus": True},
    ("serial", "always"): {"build": "esp32"},
    ("serial", "on_demand"): {"build": "stm32", "bus": True},
}


@dataclass(frozen=True)
class Family:
    body: type[bodies.Body]
    orders: type[orders.Orders]
    models: tuple[str, ...]


FAMILIES = {
    "wowwee": Family(wowwee.WowWeeBody, wowwee.WowWeeOrders, ("miposaur", "mip")),
    "yahboom": Family(
        yahboom.YahboomBody,
        yahboom.YahboomOrders,
        ("yahboom_arduino", "yahboom_pi", "yahboom_tank", "yahboom_pi_python"),
    ),
    "alpha1": Family(alpha1.Alpha1Body, alpha1.Alpha1Orders, ("alpha1",)),
    "hiwonder": Family(
        hiwonder.HiwonderBody,
        hiwonder.HiwonderOrders,
        ("learm", "xarm", "lsc", "bus_controller", "hiwonder_open", "learm_ai"),
    ),
    "v2p2": Family(v2p2.V2p2Body, v2p2.V2p2Orders, ("v2p2",)),
    "hc05": Family(v2p2.Hc05Body, v2p2.Hc05Orders, ("v2p2_hc05",)),
}


class BrokenPromiseError(AssertionError):
    """Holds the seed, the breach and the steps before it."""


class _Errors(logging.Handler):
    def __init__(self, judge):
        super().__init__(logging.WARNING)
        self._judge = judge

    def emit(self, record):
        # A robot that is off is no error, and Home Assistant warns of calls to it.
        if record.levelno >= logging.ERROR or record.name.startswith("custom_comp"):
            self._judge.breach(f"logged: {self.format(record)}")


class Trial:
    """Takes random steps, none of which waits for the one before."""

    def __init__(self, house, family, model, link, mode, seed):
        self._house = house
        self._hass = house.hass
        self._seed = seed
        self._link, self._mode = link, mode
        self._chance = Random(f"{seed} {model} {link} {mode}")
        fitted = {"arm": True} if family == "yahboom" and mode == "always" else {}
        made = fitted | _AI_BUILDS[link, mode] if model == "learm_ai" else fitted
        self.sim = MODELS[model]("Rex", **made)
        if model == "v2p2":
            self.sim.tick_phase = None
        if family == "yahboom":
            self.sim.byte_s = BYTE_S_AT_9600
        self._options = {"arm_fitted": True} if fitted else {}
        self._body = FAMILIES[family].body(self.sim, link)
        self._orders = FAMILIES[family].orders(self._chance, self._body)
        self._log = deque(maxlen=40)
        self._calls = {}
        self._chores = set()
        self._mishaps_under_way = set()

    async def run(self, steps):
        """Return how often each activity began, or raise BrokenPromiseError."""
        await self._set_up()
        moving = self._bot.entity_id("binary_sensor", "moving")
        judge = self._judge = Judge(
            self._body, lambda: getattr(self._hass.states.get(moving), "state", None)
        )
        unfollow = async_track_state_change_event(
            self._hass, moving, callback(lambda _: judge.look())
        )
        errors = _Errors(judge)
        logging.getLogger().addHandler(errors)
        menu = self._menu()
        try:
            for step in range(1, steps + 1):
                (take,) = self._chance.choices(list(menu), menu.values())
                take()
                await asyncio.sleep(self._chance.choice(_PAUSES_S))
                if not judge.breaches and (step % _LULL_EVERY == 0 or step == steps):
                    await self._lull()
                if judge.breaches:
                    raise BrokenPromiseError(self._account(step))
        finally:
            logging.getLogger().removeHandler(errors)
            unfollow()
            judge.close()
            for task in self._calls:
                task.cancel()
            if unfinished := [*self._calls, *self._chores]:
                await asyncio.wait(unfinished, timeout=RECONNECT_S)
        return judge.beginnings

    async def _set_up(self):
        options = self._options | {
            "connection_mode": self._mode,
            "idle_time": 2,
            "motion_limit": orders.MOTION_LIMIT_S / 60,
        }
        bot = self._bot = await self._house.add(
            self.sim.model, sim=self.sim, connection=self._link, options=options
        )
        self._device_id = bot.device_id
        if self._orders.joints:
            frames = [
                {"duration": seconds, "angles": self._orders.pose(7)}
                for seconds in orders.FRAME_S
            ]
            await bot.call("save_routine", name=orders.ROUTINE, frames=frames)
        frames = self._orders.show_frames()
        await bot.call("save_routine", name=orders.SHOW, frames=frames)

    def _menu(self):
        def share(menu, take, total):
            whole = sum(menu.values())
            return {partial(take, k): total * v / whole for k, v in menu.items()}

        mishaps = Mishaps(self._chance, self._house, self._bot, self._judge)
        menu = share(self._orders.menu(), lambda make: self._order(make()), 80)
        menu |= share(mishaps.menu(), self._mishap, 7)
        menu |= {self._cancel: 6, self._reload: 0.3, self._release: 0.5}
        if "drive" in (make.__name__ for make in self._orders.menu()):
            menu[self._steer] = 4
        return menu

    def _note(self, words):
        if not self._judge.breaches:
            self._log.append((self._house.clock.now, words))

    def _start(self, work):
        return asyncio.Task(work, loop=self._hass.loop, eager_start=True)

    def _chore(self, work):
        def done(task):
            self._chores.discard(task)
            if not task.cancelled() and (error := task.exception()):
                self._judge.breach(f"the trial itself raised {error!r}")

        self._chores.add(task := self._start(work))
        task.add_done_callback(done)

    def _call(self, name, permit, work):
        async def follow():
            error = None
            try:
                await work()
            except (Exception, asyncio.CancelledError) as raised:  # noqa: BLE001
                error = raised
            outcome = getattr(error, "translation_key", None) or repr(error)
            self._note(f"  {name}: {'returns' if error is None else outcome}")
            self._judge.returned(permit, error)

        self._note(name)
        self._judge.called(permit)
        self._calls[task := self._start(follow())] = name, permit
        task.add_done_callback(self._calls.pop)
        return task

    def _order(self, order):
        services, domain = self._hass.services, order.platform or DOMAIN
        target = {"device_id": self._device_id}
        if order.key is not None:
            target = {"entity_id": self._bot.entity_id(order.platform, order.key)}
            state = self._hass.states.get(target["entity_id"])
            if state is None or state.state == "unavailable":
                # Home Assistant would drop the call, and return as if it had worked.
                return None
        call = partial(
            services.async_call,
            domain,
            order.action,
            order.data,
            blocking=True,
            target=target,
            return_response=services.supports_response(domain, order.action) == "only",
        )
        if order.action == "stop" and not self._loaded:
            # The robot was stopped as its entry was unloaded.
            return None
        return self._call(str(order), order.permit, call)

    @property
    def _loaded(self):
        return self._bot.entry.state is ConfigEntryState.LOADED

    def _cancel(self):
        calls = [t for t, (name, _) in self._calls.items() if name != "reload"]
        if calls and not (task := self._chance.choice(calls)).done():
            name, permit = self._calls[task]
            self._note(f"cancel {name}")
            self._judge.cancelled(permit)
            task.cancel()

    def _steer(self):
        async def hold(directions):
            for direction in directions:
                if not self._loaded:
                    return
                coordinator = self._bot.entry.runtime_data
                course = Course.toward(direction, 60)
                lease = coordinator.robot.can.wheels.steer(course, _LEASE_S)
                permit = Permit(
                    activities=(self._body.driving(direction),),
                    seconds=_LEASE_S,
                    waits=True,
                    leased=True,
                )
                work = partial(coordinator.async_perform, lease, wait=True)
                self._call(f"steer {direction}", permit, work)
                await asyncio.sleep(0.2)

        ways = self._chance.choices(orders.DIRECTIONS, k=2)
        self._chore(hold(ways[:1] * self._chance.randint(1, 5) + ways[1:]))

    def _mishap(self, mishap):
        async def befall(seconds):
            self._mishaps_under_way.add(mishap)
            self._note(f"{mishap.__name__} ({seconds} s)")
            await mishap(seconds)
            self._mishaps_under_way.remove(mishap)

        if mishap not in self._mishaps_under_way:
            self._chore(befall(self._chance.choice((0.01, 0.2, 1, 4))))

    def _reload(self):
        if self._loaded:
            reload = partial(
                self._hass.config_entries.async_reload, self._bot.entry.entry_id
            )
            self._call("reload", Permit(stops=True), reload)

    def _switch(self, action, **allowed):
        return self._order(
            orders.use("switch", "connection", action, Permit(**allowed))
        )

    def _release(self):
        async def lend(seconds):
            self._switch("turn_off", stops=True)
            await asyncio.sleep(seconds)
            self._switch("turn_on")

        self._chore(lend(self._chance.choice((0, 0.05, 1, 3))))

    async def _lull(self):
        """Leave the robot in peace: every call ends, and it comes to rest, in reach."""
        self._note("lull")
        bot, judge = self._bot, self._judge
        until = bot.clock.now + orders.MOTION_LIMIT_S + RECONNECT_S
        while not judge.breaches:
            if not self._chores:
                self.sim.power_on()
                if self._loaded and bot.state("switch", "connection") == "off":
                    self._switch("turn_on")
            judge.look()
            left = [name for name, _ in self._calls.values()]
            left += [activity for activity, _ in self._body.doing()]
            if not self._loaded or bot.state("button", "stop") == "unavailable":
                left.append("being unavailable")
            if not (left or self._chores):
                return
            if bot.clock.now > until:
                judge.breach(f"never ends: {left}")
            await asyncio.sleep(0.5)

    def _account(self, step):
        breach = self._judge.breaches[0]
        since, until = self._log[0][0], float(breach.split()[0]) + 0.001
        lines = [*self._log] + [
            (at, f"    -> {data if data[:1] == b'$' else data.hex(' ')}")
            for at, data in [w for w in self.sim.record.writes if w[0] <= until][-25:]
            if at >= since
        ]
        return "\n".join(
            [
                f"{breach} (PROMISES_SEED={self._seed}, step {step})",
                *(
                    f"{at:.3f} {words}"
                    for at, words in sorted(lines, key=lambda x: x[0])
                ),
                f"The robot last said: {list(self.sim.record.words)[-8:]}",
            ]
        )
