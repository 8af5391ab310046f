"""The plies that ship with the package."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from multiscale.damage.ply import FatiguePly, Origin
from multiscale.errors import InputError, quoted, suggestion

BUNDLED_FOLDER = Path(__file__).with_name("plies")
BUNDLED_PLIES = ("glass-epoxy", "carbon-epoxy")


@cache
def bundled_ply(name: str) -> FatiguePly:
    """`glass-epoxy` or `carbon-epoxy`."""
    if name not in BUNDLED_PLIES:
        raise unknown_ply(name)
    import yaml

    # These files are as `write_ply` leaves them, in SI and complete, so they need none of a ply file's short forms.
    constants = yaml.load((BUNDLED_FOLDER / f"{name}.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    del constants["name"]
    values = {key: constant["value"] for key, constant in constants.items()}
    origins = {key: Origin(constant["basis"], constant["source"]) for key, constant in constants.items()}
    return FatiguePly(name, values, origins)


def unknown_ply(name: str, other: str = "") -> InputError:
    hint = suggestion(name, BUNDLED_PLIES) or "."
    return InputError(f"no bundled ply is called {quoted(name)}{hint} Give {' or '.join(BUNDLED_PLIES)}{other}")
