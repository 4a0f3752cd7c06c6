"""Puts the integration's blueprints to use in the demo."""

from .configuration import DOMAIN, SOURCE
from .house import House
from .waiting import until

SENTENCE = "show me your moves"


async def load_blueprints(house: House) -> None:
    """Wait until the editor offers them all, and make automations from three.

    The house must have the robots Rex and Alpha.
    """
    shipped = {f"{DOMAIN}/{path.name}" for path in SOURCE.glob("blueprints/*.yaml")}

    async def look() -> bool | None:
        listed = await house.client.command("blueprint/list", domain="automation")
        return shipped <= listed.keys() or None

    await until(look, "the blueprints to be installed")
    rex, alpha = house.robots["Rex"], house.robots["Alpha"]
    for blueprint, alias, inputs in (
        (
            "sentence",
            "Alpha shows its moves",
            {"sentences": [SENTENCE], "robot": alpha.device_id, "animation": "push-up"},
        ),
        (
            "needs_help",
            "Rex needs help",
            {
                "batteries": [await rex.entity_id("battery")],
                "alarms": [await rex.entity_id("fallen")],
            },
        ),
        ("stop_when_away", "Robots stop when everyone leaves", {}),
    ):
        use = {"path": f"{DOMAIN}/{blueprint}.yaml", "input": inputs}
        await house.client.request(
            "POST",
            f"/api/config/automation/config/{blueprint}",
            {"alias": alias, "use_blueprint": use},
        )
