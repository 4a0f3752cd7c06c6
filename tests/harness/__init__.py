"""The test harness: a real Home Assistant, simulated robots and a fake clock.

Tests fake the robot, the radio and the clock, never the integration's classes.
BLE passes through the real habluetooth and bleak-retry-connector, and serial
through the real serialx to a loopback socket or a pseudo-terminal.

    async def test_drives(house):
        bot = await house.add("miposaur")
        bot.clear()
        await bot.call("drive", direction="forward", duration=2, wait=False)
        await asyncio.sleep(1)  # takes no real time
        assert bot.sim.moving
        assert bot.state("binary_sensor", "moving") == "on"

Fixtures
--------
house         Brings `hass` and `clock`. Its teardown unloads the entries, and
              fails if a Bluetooth slot is still taken.
clock         Virtual loop time; needs no `hass`, and allows loopback sockets.
classic       Brings `house`, and gives its machine a BlueZ on a private bus.
all_entities  Enables the entities that are disabled by default.
loopback      Allows loopback sockets, on real time.

The clock
---------
Time jumps to the next timer whenever no callback is ready, no descriptor is
readable and no executor job is running. It does not wait for other processes or
threads. Only `loop.time()` and the age of advertisements are virtual:
`time.monotonic()` and `utcnow()` are not, so do not mix in `freezer` or
`async_fire_time_changed`. Waiting for what never comes spins while any timer
repeats, so wait with a timeout.

    clock.now
    await clock.settle()                  all that is due; a microsecond passes
    await clock.until(lambda: ..., 5)     the seconds taken, to 10 ms, or fails

The house
---------
    bot = await house.add(
        "learm",
        name="Rex",           also the entry's title
        connection="serial",  by default "ble" where the model has it
        pty=True,             a local port with a baud rate, in place of socket://
        esphome=True,         an ESPHome serial proxy, in place of socket://
        baudrate=9600,        in the entry only if given
        options={...},
        powered=True,
        sim=None,             a simulator made beforehand, of any model
        address=None,
        wait=True,            until connected, if the robot is powered
    )
    bot = await house.place("mip", ...)   the same with no entry, for config flows
    house.serial_ports                    the list that `usb` finds; append to it

After a discovery, `await hass.async_block_till_done(wait_background_tasks=True)`
would wait for the robots' own tasks too; use `clock.settle()`.

A robot
-------
    bot.sim  bot.entry  bot.device_id  bot.address  bot.device  bot.connected
    bot.entity_id(platform, key)  bot.keys(platform)
    bot.state(platform, key)              the string, such as "on"
    bot.attributes(platform, key)  bot.full_state(platform, key)
    await bot.call("turn", angle=90)      blocking; takes `return_response`, `context`
    await bot.use("button", "stop", "press")
    bot.sent()  bot.sent_at()  bot.clear()    writes as bytes, or as (time, bytes)
    await bot.until_connected()  await bot.until_disconnected()   the seconds taken

On serial, writes made in the same instant may arrive as one: compare
`b"".join(bot.sent())`. `bot.sim.record.violations` and `.hazards` list what the
robot took badly, BLE writes of the wrong type or of over 20 bytes among them.

Faults
------
    bot.sim.power_off()  .power_on()  .drop()  .mute = True  .send(b"noise")
    bot.sim.lose_next_frame()  .lose_next_reply()
    bot.sim.path.stall()  .black_out()  .restore()    on any link, with no close

BLE. A robot that is on and free advertises every 0.5 s. A connect takes 0.1 s; to
a robot that is off or taken, it holds a slot until the robot comes or 20 s pass.

    bot.faults.connect = BleakError("no")     also .subscribe, .write, .disconnect
    bot.faults.write = HANG                   from tests.harness.air
    bot.faults.clear()
    bot.attempts                              connects tried
    bot.phone_connects()  bot.phone_leaves()
    house.scanner.slots = 0                   3 at first
    house.scanner.stop()  .start()            the proxy restarts
    house.scanner.out_of_range.add(bot.address)   for adverts and new connects
    house.add_scanner(slots=3, rssi=-80)
    house.slots_in_use
    bot.sim.radio = replace(bot.sim.radio, first_handle=40)   behind a cached table

For the real bleak-esphome, stop `house.scanner` and see tests.harness.proxies.

Bluetooth Classic. Without the `classic` fixture there is no bus and no socket. With
it, time also waits for the bus. An unanswered page takes 5.12 s.

    bot, radio = classic.place("alpha1", pin="1234")    or any field of a Peer
    radio.pages                           when it was paged
    classic.host_network = False          no sockets, so BlueZ must hand them over
    classic.adapter.switch(on=False)  classic.bluez.add_adapter()
    classic.called("Pair")                how many times

Serial.

    await bot.bridge.stop()  .start()     the bridge closes, or the cable is pulled
    bot.bridge.silent = True              socket:// only
    bot.bridge.network.stall()            esphome:// only; `.restore()` ends it
"""
