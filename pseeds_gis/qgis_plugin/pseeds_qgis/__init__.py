"""Processing algorithms that run the `pseeds` command.

This package runs in QGIS's Python, 3.8 or later, and imports only QGIS and the standard library.
"""


def classFactory(iface: object) -> object:
    """QGIS's entry point."""
    from .provider import Plugin

    return Plugin(iface)
