"""Print what the Home Assistant in this environment would install as it starts.

The versions come from its own manifests, so they suit whichever release is there.
"""

import argparse
from collections.abc import Iterable
import json
from pathlib import Path

from homeassistant import bootstrap

from .configuration import COMPONENTS, SOURCE

CORE = Path(bootstrap.__file__).parent


def _manifest(folder: Path) -> dict[str, list[str]]:
    manifest: dict[str, list[str]] = json.loads((folder / "manifest.json").read_bytes())
    return manifest


def _needs(manifest: dict[str, list[str]]) -> list[str]:
    return manifest.get("dependencies", []) + manifest.get("after_dependencies", [])


def component_requirements(domains: Iterable[str]) -> set[str]:
    """Collect the requirements of core components and of all that they need."""
    waiting = list(domains)
    seen: set[str] = set()
    requirements: set[str] = set()
    while waiting:
        if (domain := waiting.pop()) not in seen:
            seen.add(domain)
            manifest = _manifest(CORE / "components" / domain)
            requirements.update(manifest.get("requirements", []))
            waiting += _needs(manifest)
    return requirements


def main() -> None:
    """Print a requirements file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--core-only",
        action="store_true",
        help="leave out what the integration's own manifest requires",
    )
    core_only = parser.parse_args().core_only
    ours = _manifest(SOURCE)
    requirements = component_requirements(
        [*bootstrap.DEFAULT_INTEGRATIONS, *COMPONENTS, "esphome", *_needs(ours)]
    )
    if not core_only:
        requirements.update(ours.get("requirements", []))
    print(f"--constraint {(CORE / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements), sep="\n")


if __name__ == "__main__":
    main()
