"""Typed commands, and `python -m simulator` as an owner runs it."""

import asyncio
from contextlib import contextmanager
import io
import os
from pathlib import Path
import re
import signal
import socket
import subprocess
import sys

import pytest
import serialx

from simulator.console import obey, run_console
from simulator.robot import Host
from simulator.robots import MODELS
from tests.harness.parrot import Parrot


@pytest.fixture
def parrot():
    robot = Parrot("Old Polly")
    robot.power_on()
    return robot


def test_switch_link_and_noise(parrot):
    heard, hung_up = [], []
    assert obey([parrot], "noise old polly") == "Old Polly is not connected"
    parrot.attach(
        Host(port="ble", send=heard.append, hang_up=lambda: hung_up.append(1))
    )
    assert "link: ble\n  heard: 0" in obey([parrot], "state 'Old Polly'")
    obey([parrot], "noise Old Polly")
    assert len(b"".join(heard)) == 40
    obey([parrot], "drop Old Polly")
    assert hung_up == [1]
    obey([parrot], "OFF Old Polly")
    assert obey([parrot], "squawk Old Polly hi") == "Old Polly is off"
    obey([parrot], "on Old Polly")
    assert parrot.powered


@pytest.mark.parametrize(
    ("verb", "condition", "arrives"),
    [("stall", "stalled", b"ab"), ("blackout", "dark", b""), ("lose", "open", b"b")],
)
async def test_faults_of_the_path(parrot, verb, condition, arrives):
    assert f"  {verb} NAME" in obey([parrot], "help")
    obey([parrot], f"{verb} Old Polly")
    assert f"path: {condition}" in obey([parrot], "state Old Polly")
    parrot.receive(b"a")
    parrot.receive(b"b")
    assert obey([parrot], "restore Old Polly") == "The path to Old Polly is open"
    assert b"".join(data for _, data in parrot.record.writes) == arrives


def test_world_method(parrot):
    assert "squawk 'Old Polly' WORD [times=...]" in obey([parrot], "help Old Polly")
    assert obey([parrot], "squawk Old Polly ha 0x2 loud=yes") is None
    assert parrot.record.words[-1] == "says HAHA"


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("off", "one of Old Polly"),
        ("off Rex", "one of Old Polly"),
        ("off 'Old", "quote"),
        ("off Old Polly now", "only a name"),
        ("squawk Old Polly", "takes WORD"),
        ("squawk Old Polly ha many", "times is a whole number, not 'many'"),
        ("squawk Old Polly ha loud=very", "loud is yes or no"),
        ("on_bytes Old Polly x", "has no 'on_bytes'"),
        ("__init__ Old Polly x", "has no '__init__'"),
    ],
)
def test_bad_line_changes_nothing(parrot, line, answer):
    assert answer in obey([parrot], line)
    assert list(parrot.record.words) == ["is switched on"]


@pytest.mark.parametrize("model", MODELS)
async def test_every_model_has_a_state_and_help(clock, model):
    robot = MODELS[model]("Rex")
    robot.power_on()
    assert "power: on" in obey([robot], "state Rex")
    assert obey([robot], "help Rex").count("Rex") > 0
    robot.power_off()


async def test_set_a_sensor(clock):
    car = MODELS["yahboom_pi"]("Car")
    obey([car], "set car distance_cm 12")
    obey([car], "set car obstacle yes no")
    assert "takes 2 value" in obey([car], "set car obstacle no")
    assert "not 'near'" in obey([car], "set car distance_cm near")
    assert "choose one of" in obey([car], "set car powered yes")
    assert "choose one of" in obey([car], "set car")
    assert (car.distance_cm, car.obstacle, car.powered) == (12, (True, False), False)


@pytest.mark.parametrize("kind", ["absent", "closed", "memory", "empty"])
async def test_narrates_without_input(clock, parrot, monkeypatch, capsys, kind):
    with Path(os.devnull).open() as empty:  # noqa: ASYNC230
        if kind == "closed":
            empty.close()
        stdin = {"absent": None, "memory": io.StringIO()}.get(kind, empty)
        monkeypatch.setattr(sys, "stdin", stdin)
        console = asyncio.create_task(run_console([parrot]))
        await asyncio.sleep(10)
    parrot.squawk("\x1b[2J")
    assert capsys.readouterr().out == "Old Polly says \\x1b[2J\n"
    assert not console.done()
    console.cancel()
    await clock.settle()


@contextmanager
def simulator(*arguments):
    with subprocess.Popen(
        [sys.executable, "-m", "simulator", *arguments],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    text = ""
    while words not in text:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        text += line
    return text


@pytest.mark.timeout(60)
def test_runs_alone(loopback):
    with simulator("miposaur", "learm:serial", "--port", "0") as process:
        text = read_until(process, "Ctrl-C")
        assert "Add ESPHome with host 127.0.0.1" in text
        port = int(re.search(r"socket://127.0.0.1:(\d+)", text)[1])
        with socket.create_connection(("127.0.0.1", port), timeout=10) as arm:
            arm.sendall(bytes.fromhex("5555020f"))
            assert arm.recv(4, socket.MSG_PEEK).startswith(b"\x55")
        process.stdin.write("off miposaur")
        process.stdin.close()
        read_until(process, "miposaur is switched off")
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
        assert process.stderr.read() == ""


@pytest.mark.timeout(60)
async def test_runs_a_serial_proxy(loopback):
    with simulator("learm:esphome", "--port", "0") as process:
        text = read_until(process, "Ctrl-C")
        assert "or add ESPHome with host 127.0.0.1" in text
        url = re.search(r"esphome://\S+", text)[0]
        reader, writer = await serialx.open_serial_connection(url, baudrate=9600)
        writer.write(bytes.fromhex("5555020f"))
        assert await reader.readexactly(4) == bytes.fromhex("5555040f")
        writer.close()
        await writer.wait_closed()


def test_port_in_use(loopback):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        with simulator("mip", "--port", str(port)) as process:
            _, errors = process.communicate(timeout=60)
    assert errors == f"Port {port} is in use. Choose another with --port.\n"
    assert process.returncode == 1


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("r2d2", "'r2d2' is not a model"),
        ("mip:serial", "mip connects by ble"),
        ("mip:esphome", "mip connects by ble"),
        ("--port=70000", "--port is from 0 to"),
    ],
)
def test_bad_argument(argument, words):
    with simulator(argument) as process:
        _, errors = process.communicate(timeout=60)
    assert words in errors
    assert process.returncode == 2
