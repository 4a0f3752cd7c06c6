"""The rules of the quality scale that can be read from the source."""

from pathlib import Path
import re

import yaml

FOLDER = Path(__file__).parents[2] / "custom_components/hobby_robots"


def test_set_up_is_not_exempt_from_testing():
    rules = yaml.safe_load((FOLDER / "quality_scale.yaml").read_text())["rules"]
    assert rules["test-before-setup"]["status"] == "done"


def test_the_untyped_entry_is_named_only_to_type_it():
    naming = [
        path.name
        for path in FOLDER.rglob("*.py")
        if re.search(r"(:|->|\[) ?ConfigEntry\b", path.read_text())
    ]
    assert naming == []
