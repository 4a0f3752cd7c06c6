"""The repairs that an owner would see."""

from homeassistant.helpers import issue_registry as ir, translation
from tests.harness.bot import DOMAIN


async def repairs(hass):
    """Return each repair's whole text by its key; a missing word is an error."""
    words = await translation.async_get_translations(hass, "en", "issues", [DOMAIN])
    return {
        issue.translation_key: " ".join(
            words[f"component.{DOMAIN}.issues.{issue.translation_key}.{part}"]
            for part in ("title", "description")
        ).format(**issue.translation_placeholders or {})
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == DOMAIN
    }
