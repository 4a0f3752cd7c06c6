"""The manifest, actions, icons and translations agree with each other and the code."""

import ast
from dataclasses import fields
from importlib.metadata import packages_distributions
import json
from pathlib import Path
import re
from string import Formatter
import sys

import pytest
import yaml

from custom_components.hobby_robots.actions import ACTIONS, Absent
from custom_components.hobby_robots.robotkit.robots import MODELS
from custom_components.hobby_robots.robotkit.settings import Settings
import homeassistant
from homeassistant.helpers import entity_registry as er, selector
from homeassistant.helpers.service import async_get_all_descriptions
from homeassistant.loader import async_get_integration
from simulator.robots import MODELS as SIMULATED
from tests.harness.bot import DOMAIN

TOP = Path(__file__).parents[2]
FOLDER = TOP / "custom_components" / DOMAIN
MANIFEST = json.loads((FOLDER / "manifest.json").read_text())
STRINGS = json.loads((FOLDER / "translations/en.json").read_text())
ICONS = json.loads((FOLDER / "icons.json").read_text())
SERVICES = yaml.safe_load((FOLDER / "services.yaml").read_text())
SOURCES = {path: ast.parse(path.read_text()) for path in FOLDER.rglob("*.py")}
ERRORS = {"RobotError", "BadInputError", "LinkError"}


def nodes(kind, sources=SOURCES):
    for tree in sources.values():
        yield from (node for node in ast.walk(tree) if isinstance(node, kind))


def imported(sources):
    plain = {alias.name for node in nodes(ast.Import, sources) for alias in node.names}
    return plain | {
        f"{node.module}.{alias.name}"
        for node in nodes(ast.ImportFrom, sources)
        if not node.level
        for alias in node.names
    }


def leaves(tree, path=()):
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value, (*path, key))
        else:
            yield (*path, key), value


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_the_manifest_is_in_order():
    assert list(MANIFEST) == [
        "domain",
        "name",
        *sorted(set(MANIFEST) - {"domain", "name"}),
    ]
    assert MANIFEST["domain"] == DOMAIN
    assert re.fullmatch(r"\d+\.\d+\.\d+", MANIFEST["version"])
    assert not any("==" in each for each in MANIFEST["requirements"])


async def test_all_that_is_imported_is_declared(hass, enable_custom_integrations):
    declared = {*MANIFEST["dependencies"], *MANIFEST.get("after_dependencies", ())}
    required = set(MANIFEST["requirements"])
    for domain in MANIFEST["dependencies"]:
        integration = await async_get_integration(hass, domain)
        declared.update(integration.dependencies)
    for domain in declared:
        required.update((await async_get_integration(hass, domain)).requirements)
    # Home Assistant loads a platform's component before the platform, and has these.
    declared |= {path.stem for path in SOURCES} | {"device_automation", "homeassistant"}
    required |= {"homeassistant", "voluptuous", "yarl", "pyyaml", "aiohttp"}
    required = {re.match(r"[\w-]+", each)[0].lower() for each in required}

    distributions = packages_distributions()
    for name in imported(SOURCES):
        top, *rest = name.split(".")
        if top == "homeassistant" and rest[0] == "components":
            assert rest[1] in declared, name
        elif top not in sys.stdlib_module_names:
            assert {
                d.lower().replace("_", "-") for d in distributions[top]
            } & required, name


def test_robotkit_and_the_simulator_stand_alone():
    kit = {path: tree for path, tree in SOURCES.items() if "robotkit" in path.parts}
    assert not [name for name in imported(kit) if name.startswith("homeassistant")]
    for path, tree in kit.items():
        depth = len(path.relative_to(FOLDER / "robotkit").parts)
        assert all(
            node.level <= depth for node in nodes(ast.ImportFrom, {path: tree})
        ), path
    simulator = {p: ast.parse(p.read_text()) for p in (TOP / "simulator").rglob("*.py")}
    assert not [
        name for name in imported(simulator) if name.startswith("custom_components")
    ]


def test_every_model_has_a_name_and_a_simulator():
    assert set(MODELS) == set(STRINGS["selector"]["model"]["options"]) == set(SIMULATED)
    known = {field.name for field in fields(Settings)}
    assert all(model.settings <= known for model in MODELS.values())


def test_translations_are_well_formed():
    for path, text in leaves(STRINGS):
        assert all(re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)*", key) for key in path), (
            path
        )
        assert text == text.strip() != "", path
        assert not re.search(r"[<>]|://|'\{\w+\}'", text), path
        assert all(name.isidentifier() for name in placeholders(text)), path
    for flow in ("config", "options"):
        for name, step in STRINGS[flow]["step"].items():
            assert (
                step.get("data", {}).keys() == step.get("data_description", {}).keys()
            ), name


def test_every_error_has_a_message_that_its_values_fill():
    messages = STRINGS["config"]["error"] | STRINGS["options"]["error"]
    messages |= {key: each["message"] for key, each in STRINGS["exceptions"].items()}
    raised = [
        call
        for call in nodes(ast.Call)
        if getattr(call.func, "id", None) in ERRORS
        and isinstance(call.args[0], ast.Constant)
    ]
    assert len(raised) > 50
    for call in raised:
        key, given = call.args[0].value, {each.arg for each in call.keywords}
        assert None in given or placeholders(messages[key]) <= given | {"robot"}, key
    words = {node.value for node in nodes(ast.Constant)}
    assert set(messages) <= words


async def test_actions_are_registered_described_and_drawn(hass, house):
    await house.add("miposaur", powered=False)
    described = (await async_get_all_descriptions(hass))[DOMAIN]
    assert (
        set(described)
        == set(SERVICES)
        == set(STRINGS["services"])
        == set(ICONS["services"])
    )
    assert all("target" in each for each in described.values())
    offered = {
        name
        for model in MODELS.values()
        for name in model.build(model, Settings(), {}).can.actions
    }
    assert offered <= set(ACTIONS) == set(SERVICES) - {"stop"}


@pytest.mark.parametrize("name", ACTIONS)
def test_an_actions_form_gives_only_what_it_takes(name):
    form, strings = SERVICES[name].get("fields", {}), STRINGS["services"][name]
    assert strings["description"].endswith(".")
    assert (
        form.keys() == strings.get("fields", {}).keys() == ACTIONS[name].fields.keys()
    )
    for key, field in ACTIONS[name].fields.items():
        shown = form[key]
        assert strings["fields"][key].keys() == {"name", "description"}
        assert shown.get("required", False) == (field.default is Absent.REQUIRED), key
        if not isinstance(field.default, Absent):
            assert shown["default"] == field.default, key
        ((kind, config),) = selector.validate_selector(shown["selector"]).items()
        if kind == "number":
            for end in ("min", "max"):
                assert field.read(key, config[end]) == config[end]
        elif kind == "select":
            assert set(config["options"]) <= set(
                STRINGS["selector"][config["translation_key"]]["options"]
            )
            assert [field.read(key, option) for option in config["options"]] == config[
                "options"
            ]


async def test_entities_are_named_translated_and_drawn(hass, house, all_entities):
    house.scanner.slots = 20
    for model in MODELS:
        options = {"animations": {"1": "Wave"}, "servos": {"0": {"name": "Neck"}}}
        if model == "lsc":
            options["channels"] = [0, 1]
        sim = (
            SIMULATED[model]("Rex", arm=True, gyro=True)
            if model == "yahboom_arduino"
            else None
        )
        bot = await house.add(model, options=options, sim=sim)
    await bot.call(
        "save_routine", name="Nod", frames=[{"duration": 1, "angles": {"0": 5}}]
    )

    used = set()
    for entity in er.async_get(hass).entities.values():
        where = entity.domain, entity.translation_key
        used.add(where)
        strings = STRINGS["entity"][entity.domain][entity.translation_key]
        assert "{" not in entity.original_name
        drawn = entity.translation_key in ICONS["entity"].get(entity.domain, {})
        assert drawn or entity.original_device_class or entity.domain == "light", where
        capabilities = entity.capabilities or {}
        assert set(capabilities.get("options", ())) <= set(strings.get("state", ())), (
            where
        )
        if types := capabilities.get("event_types"):
            assert set(types) <= set(
                strings["state_attributes"]["event_type"]["state"]
            ), where
    assert used == {path[1:3] for path, _ in leaves(STRINGS) if path[0] == "entity"}
    assert used >= {path[1:3] for path, _ in leaves(ICONS) if path[0] == "entity"}


def test_every_icon_exists():
    import hass_frontend  # noqa: PLC0415

    listed = json.loads(
        (hass_frontend.where() / "static/mdi/iconList.json").read_text()
    )
    assert {icon for _, icon in leaves(ICONS)} <= {
        f"mdi:{each['name']}" for each in listed
    }


def test_the_quality_scale_covers_the_rules_that_core_has():
    ours = yaml.safe_load((FOLDER / "quality_scale.yaml").read_text())["rules"]
    model = Path(homeassistant.__file__).parent / "components/casper_glow"
    theirs = yaml.safe_load((model / "quality_scale.yaml").read_text())["rules"]
    assert ours.keys() == theirs.keys()
    for rule, answer in ours.items():
        if answer != "done":
            assert answer["status"] in ("done", "exempt"), rule
            assert answer["comment"], rule


def test_the_manual_has_every_action_and_no_broken_link():
    reference = (TOP / "docs/actions.md").read_text()
    assert [name for name in SERVICES if f"`{name}`" not in reference] == []
    pages = list((TOP / "docs").rglob("*.md"))
    readme = (TOP / "README.md").read_text()
    assert [page for page in pages if f"({page.relative_to(TOP)})" not in readme] == []
    for page in (TOP / "README.md", *pages):
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), (page.name, link)
