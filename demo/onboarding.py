"""Home Assistant's first-run steps, taken through its API."""

from contextlib import AsyncExitStack

import aiohttp

from .client import Client

USERNAME = "demo"
PASSWORD = "demo"


async def onboard(url: str) -> str:
    """Create the owner, and return an access token that lasts."""
    client_id = f"{url}/"
    async with AsyncExitStack() as stack:
        session = await stack.enter_async_context(
            aiohttp.ClientSession(url, raise_for_status=True)
        )
        owner = {
            "name": "Demo",
            "username": USERNAME,
            "password": PASSWORD,
            "client_id": client_id,
            "language": "en",
        }
        async with session.post("/api/onboarding/users", json=owner) as response:
            code = (await response.json())["auth_code"]
        grant = {
            "grant_type": "authorization_code",
            "code": code,
            "client_id": client_id,
        }
        async with session.post("/auth/token", data=grant) as response:
            short_lived = (await response.json())["access_token"]

        client = await Client.connect(url, short_lived)
        stack.push_async_callback(client.close)
        await client.request("POST", "/api/onboarding/analytics")
        await client.request(
            "POST",
            "/api/onboarding/integration",
            {"client_id": client_id, "redirect_uri": client_id},
        )
        # Without a country, a repair notice would greet the visitor.
        await client.command("config/core/update", country="GB")
        token: str = await client.command(
            "auth/long_lived_access_token", client_name="Demo", lifespan=365
        )
        return token
