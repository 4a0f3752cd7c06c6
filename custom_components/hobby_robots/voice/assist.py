"""Hands the sentences to Assist's default agent, and answers them.

An integration cannot add to that agent's own sentences without writing to the owner's
`custom_sentences`, so these are sentence triggers, like an automation's.
"""

from collections.abc import Callable, Mapping
from typing import Any

from hassil.recognize import RecognizeResult

from homeassistant.components import conversation
from homeassistant.components.conversation.agent_manager import get_agent_manager
from homeassistant.components.conversation.const import IntentSource
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, intent
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.ulid import ulid_now

from ..const import DOMAIN
from ..errors import translated
from ..lookup import async_all_robots
from ..optional import optional
from ..robotkit.errors import RobotError
from .amounts import read_amounts
from .grammar import Meaning, sentences_for
from .handler import OrderHandler, reason
from .orders import STOP


@callback
def async_teach_assist(hass: HomeAssistant) -> None:
    """Keep Assist's sentences in step with the robots and their names."""
    trigger = SentenceTrigger(hass)
    async_dispatcher_connect(
        hass, SIGNAL_CONFIG_ENTRY_CHANGED, trigger.async_follow_names
    )
    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, trigger.async_follow_names)
    get_agent_manager(hass).subscribe_intents(trigger.async_stay_last)
    trigger.async_follow_names()


class SentenceTrigger:
    """The one sentence trigger for all robots."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no sentences."""
        self._hass = hass
        self._agents = get_agent_manager(hass)
        self._names: set[str] = set()
        self._sentences: dict[str, Meaning] = {}
        self._unregister: Callable[[], None] | None = None

    @callback
    def async_follow_names(self, *_: object) -> None:
        """Write the sentences afresh if the robots' names have changed."""
        names = {coordinator.robot_name for coordinator in async_all_robots(self._hass)}
        if names != self._names:
            self._names = names
            with optional(self._hass, "voice"):
                self._sentences = sentences_for(names) if names else {}
                self._async_register()

    @callback
    def async_stay_last(self, changed: Mapping[IntentSource, object]) -> None:
        """Go behind the owner's triggers.

        Assist looks no further than a trigger that fits a sentence in two ways, as
        this one often does.
        """
        if IntentSource.TRIGGER in changed and self._unregister is not None:
            self._async_register()

    @callback
    def _async_register(self) -> None:
        # None for the while, as both steps call `async_stay_last`.
        unregister, self._unregister = self._unregister, None
        if unregister is not None:
            unregister()
        if self._sentences:
            self._unregister = self._agents.register_trigger(
                list(self._sentences), self._async_answer
            )

    async def _async_answer(
        self, heard: conversation.ConversationInput, result: RecognizeResult
    ) -> str | None:
        assert result.intent_sentence is not None
        meaning = self._sentences[result.intent_sentence.text or ""]
        stop = meaning.order is STOP
        owners = await self._async_owner_listens(heard)
        if owners and not stop:
            return None
        wildcards = {name: each.text.strip() for name, each in result.entities.items()}
        speech, understood = await self._async_obey(heard, meaning, wildcards)
        if owners:
            return None
        # A vacuum or a room may share the robot's name, and its lamp begins with it.
        if (stop or not understood) and (others := await self._async_pass_on(heard)):
            return f"{speech} {others}" if stop else others
        return speech

    async def _async_owner_listens(self, heard: conversation.ConversationInput) -> bool:
        """Tell whether an automation is triggered by the same sentence."""
        assert self._agents.default_agent is not None
        fit = await self._agents.default_agent.async_recognize_sentence_trigger(heard)
        return fit is not None and len(fit.matched_triggers) > 1

    async def _async_obey(
        self,
        heard: conversation.ConversationInput,
        meaning: Meaning,
        wildcards: dict[str, str],
    ) -> tuple[str, bool]:
        """Return what to say, and whether the sentence was meant for a robot."""
        amounts = " ".join(filter(None, map(wildcards.get, ("before", "after"))))
        slots: dict[str, Any] = {**wildcards, **meaning.slots}
        try:
            slots |= read_amounts(amounts, frozenset(meaning.order.slots))
        except RobotError as error:
            return reason(translated(error)), False
        response = await OrderHandler(meaning.order).async_handle(
            intent.Intent(
                self._hass,
                platform=DOMAIN,
                intent_type=meaning.order.intent_type,
                slots={name: {"value": value} for name, value in slots.items()},
                text_input=heard.text,
                context=heard.context,
                language=heard.language,
                assistant=conversation.DOMAIN,
                device_id=heard.device_id,
                satellite_id=heard.satellite_id,
            )
        )
        code = response.error_code
        return _speech(
            response
        ), code != intent.IntentResponseErrorCode.NO_VALID_TARGETS

    async def _async_pass_on(self, heard: conversation.ConversationInput) -> str | None:
        """Let Assist's own sentences have it, and return their answer if they act."""
        # A log of its own, as the conversation's is in the middle of a tool call.
        log = conversation.ChatLog(self._hass, ulid_now())
        response = await conversation.async_handle_intents(self._hass, heard, log)
        return None if response is None or response.error_code else _speech(response)


def _speech(response: intent.IntentResponse) -> str:
    return str(response.speech.get("plain", {}).get("speech", ""))
