"""Least-cost planning of low-voltage networks from GIS layers."""

from importlib import import_module
from typing import TYPE_CHECKING

from pseeds_gis.version import __version__ as __version__

if TYPE_CHECKING:
    from pseeds_gis.api import Comparison, Plan, check, compare, connect, evaluate, load, plan
    from pseeds_gis.schema.findings import Finding, InputError

__all__ = [
    "Comparison",
    "Finding",
    "InputError",
    "Plan",
    "check",
    "compare",
    "connect",
    "evaluate",
    "load",
    "plan",
]

_MODULES = {"Finding": "schema.findings", "InputError": "schema.findings"}


def __getattr__(name: str) -> object:
    # Imported on first use, so that `pseeds --help` does not wait for geopandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
