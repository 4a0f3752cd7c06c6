"""The demo as its visitor meets it: a terminal, a login and a dashboard."""

import asyncio
import os
import shutil
import signal
import socket
import sys

from playwright.async_api import expect
import psutil
import pytest

from demo.__main__ import FOLDERS
from demo.log import complaints
from demo.process import claim_port

from .conftest import RELAYED


@pytest.fixture
async def start_demo():
    started = []

    async def start(port):
        demo = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "demo", "--port", str(port)),
            cwd=FOLDERS.parent,
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            start_new_session=True,
        )
        started.append((demo, port))
        return demo

    yield start
    for demo, port in started:
        if demo.returncode is None:
            demo.terminate()
            await demo.communicate()
        shutil.rmtree(FOLDERS / str(port), ignore_errors=True)


async def read_until(demo, words, timeout=30):
    said = ""
    async with asyncio.timeout(timeout):
        while words not in said:
            line = await demo.stdout.readline()
            assert line, f"The demo ended, having said:\n{said}"
            said += line.decode()
    return said


async def test_a_visit(start_demo, browser):
    port = claim_port()
    demo = await start_demo(port)
    welcome = await read_until(demo, "Ctrl-C", timeout=240)
    url = f"http://127.0.0.1:{port}/hobby-robots"
    assert url in welcome
    assert "Log in as demo, with the password demo." in welcome

    async with await browser.new_context(service_workers="block") as context:
        await context.route(RELAYED, lambda route: route.abort())
        page = await context.new_page()
        await page.goto(url)
        await page.locator("input[name=username]").fill("demo")
        await page.locator("input[name=password]").fill("demo")
        await page.keyboard.press("Enter")
        for name in ("Rex", "Arm", "Rover", "Alpha", "Wobbly"):
            heading = page.locator("hui-view").get_by_text(name, exact=True).first
            await expect(heading).to_be_visible(timeout=60_000)
        await expect(page.locator("hui-error-card, hui-warning")).to_have_count(0)
        await page.get_by_role("button", name="Forward", exact=True).first.click()
        await read_until(demo, "Rex drives forward")
        await read_until(demo, "Rex stands still")

    demo.stdin.write(b"off Rex\n")
    await read_until(demo, "Rex is switched off")

    children = psutil.Process(demo.pid).children(recursive=True)
    assert children
    os.killpg(demo.pid, signal.SIGINT)
    last_words, _ = await demo.communicate()
    assert demo.returncode == 0
    assert b"Traceback" not in last_words
    assert [child for child in children if child.is_running()] == []
    assert complaints((FOLDERS / str(port) / "output.log").read_text()) == []


async def test_a_port_in_use(start_demo):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        demo = await start_demo(port)
        said, _ = await demo.communicate()
    assert demo.returncode == 1
    assert said.decode() == (
        f"Port {port} is in use. Choose another: scripts/demo --port 8124\n"
    )
