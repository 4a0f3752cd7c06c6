"""The rig itself: what the other end-to-end tests take for granted."""

from playwright.async_api import expect
import psutil

from demo.log import complaints


async def test_home_assistant_talks_to_loopback_only(house):
    sockets = psutil.Process(house.home_assistant.pid).net_connections("tcp")
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    adapters = (await house.client.command("network"))["adapters"]
    enabled = [adapter for adapter in adapters if adapter["enabled"]]
    assert [ip["address"] for each in enabled for ip in each["ipv4"]] == ["127.0.0.1"]
    components = (await house.client.command("get_config"))["components"]
    assert not {"cloud", "dhcp", "met", "ssdp", "zeroconf"} & set(components)


async def test_the_frontend_is_logged_in(page):
    await page.goto("/config/integrations/dashboard")
    await expect(page.get_by_text("ESPHome").first).to_be_visible(timeout=60_000)


def test_the_log_check_finds_what_names_the_integration():
    stamp = "2026-10-01 12:00:00.000"
    faults = [
        "/config/custom_components/hobby_robots/light.py:1: DeprecationWarning: old",
        (
            f"{stamp} WARNING (MainThread) [homeassistant.util.loop] Detected blocking "
            "call to open inside the event loop by custom integration 'hobby_robots'"
        ),
        (
            f"{stamp} ERROR (MainThread) [homeassistant] Error doing job\nTraceback:\n"
            '  File "/config/custom_components/hobby_robots/light.py", line 1'
        ),
    ]
    harmless = [
        (
            f"{stamp} WARNING (SyncWorker_0) [homeassistant.loader] We found a custom "
            "integration hobby_robots which has not been tested by Home Assistant."
        ),
        f"{stamp} ERROR (MainThread) [homeassistant.components.ffmpeg] Not found",
        f"{stamp} INFO (MainThread) [custom_components.hobby_robots] Rex is back",
    ]
    assert complaints("\n".join(harmless + faults + harmless)) == faults
