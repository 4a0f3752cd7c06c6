import pytest

from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context
from homeassistant.setup import async_setup_component


class Assist:
    """The default agent of a house with robots."""

    def __init__(self, house):
        self.house = house
        self.hass = house.hass

    async def add(self, model, name="Rex", *, exposed=True, **how):
        bot = await self.house.add(model, name=name, **how)
        self.expose(bot, exposed)
        await self.house.clock.settle()
        bot.clear()
        return bot

    def expose(self, bot, exposed=True, assistant="conversation"):
        stop = bot.entity_id("button", "stop")
        async_expose_entity(self.hass, assistant, stop, exposed)

    async def say(self, text, context=None, language="en", **where):
        result = await conversation.async_converse(
            self.hass, text, None, context or Context(), language, **where
        )
        await self.house.clock.settle()
        return result.response.speech["plain"]["speech"]

    async def captures(self, text):
        heard = conversation.ConversationInput(
            text, Context(), None, None, None, "en", conversation.HOME_ASSISTANT_AGENT
        )
        agent = conversation.async_get_agent(self.hass)
        return await agent.async_recognize_sentence_trigger(heard) is not None


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
async def assist(house):
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(house.hass, component, {})
    return Assist(house)
