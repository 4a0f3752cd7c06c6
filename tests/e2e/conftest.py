"""Fixtures around a real Home Assistant process.

- `house`: the Home Assistant that most tests share. Add robots with
  `await house.add_robot("Rex", "miposaur", "ble")`; they are removed afterwards.
- `private_house`: starts one for a single test, to kill, restart or install into.
- `page`: the real frontend in Chromium, logged in to `house`. `open_page` makes
  more, with Playwright's context options (viewport, colour scheme, touch).

A test fails if the integration leaves a warning or an error in the log, unless the
test puts a part of its text in `expected_complaints`.

The simulators run on the tests' event loop, so a test must never block it.
"""

from contextlib import AsyncExitStack
import json
import re
import shutil

from playwright.async_api import async_playwright
import pytest

from demo.configuration import DOMAIN, HOST
from demo.house import House
from demo.log import complaints
from demo.process import HomeAssistantProcess

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
UNWANTED_FEATURES = (
    # These replace Playwright's own list, so they begin with what matters of that.
    *("DestroyProfileOnBrowserClose", "HttpsUpgrades", "MediaRouter", "PaintHolding"),
    *("NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "AimEnabled", "Translate"),
    # Each window would draw parts of its toolbar in a process of their own.
    *("InitialWebUI", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIReloadButton"),
    "SpareRendererForSitePerProcess",
)
# Home Assistant would fetch these from the internet on the page's behalf.
RELAYED = re.compile(rf"/api/(map_tiles/|brands/(?!integration/{DOMAIN}/))")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")


@pytest.fixture
def expected_complaints():
    return []


def check_log(log, expected):
    found = [c for c in complaints(log) if not any(text in c for text in expected)]
    if found:
        pytest.fail("In Home Assistant's log:\n" + "\n".join(found), pytrace=False)


@pytest.fixture(scope="session")
async def shared_house(tmp_path_factory):
    home_assistant = HomeAssistantProcess(tmp_path_factory.mktemp("shared"))
    async with House(home_assistant) as house:
        check_log(home_assistant.log(), expected=())
        yield house
        before_shutdown = len(home_assistant.log())
    check_log(home_assistant.log()[before_shutdown:], expected=())


@pytest.fixture
async def house(shared_house, expected_complaints):
    before = len(shared_house.home_assistant.log())
    yield shared_house
    await shared_house.clear()
    log = shared_house.home_assistant.log()[before:]
    print(log)
    check_log(log, expected_complaints)


@pytest.fixture
async def private_house(tmp_path_factory, expected_complaints):
    """Start a house; the options are those of `HomeAssistantProcess`."""
    started = []
    async with AsyncExitStack() as stack:

        async def start(**options):
            process = HomeAssistantProcess(tmp_path_factory.mktemp("own"), **options)
            started.append(process)
            return await stack.enter_async_context(House(process))

        yield start
    for process in started:
        print(process.log())
        check_log(process.log(), expected_complaints)


@pytest.fixture(scope="session")
async def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert path, f"None of {', '.join(BROWSERS)} is on PATH"
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=path,
            args=[
                "--disable-gpu",
                "--disable-quic",
                f"--disable-features={','.join(UNWANTED_FEATURES)}",
                # No page lasts long enough to repay compiling its scripts.
                "--js-flags=--no-opt --no-maglev --no-sparkplug --single-threaded-gc",
                f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
            ],
        )
        yield browser
        await browser.close()


@pytest.fixture
async def open_page(browser):
    """Open a blank page that is logged in to a house; `goto` takes a bare path."""
    async with AsyncExitStack() as stack:

        async def open_page(house, **options):
            url = house.home_assistant.url
            tokens = {
                "hassUrl": url,
                "clientId": f"{url}/",
                "access_token": house.home_assistant.token,
                "refresh_token": "",
                "expires": 2**52,
            }
            stored = [{"name": "hassTokens", "value": json.dumps(tokens)}]
            context = await browser.new_context(
                base_url=url,
                storage_state={"origins": [{"origin": url, "localStorage": stored}]},
                **{"locale": "en-GB"} | options,
            )
            stack.push_async_callback(context.close)
            # The frontend reloads itself when its service worker takes over.
            await context.add_init_script("delete Navigator.prototype.serviceWorker")
            await context.route(RELAYED, lambda route: route.abort())
            return await context.new_page()

        yield open_page


@pytest.fixture
async def page(house, open_page):
    return await open_page(house)
