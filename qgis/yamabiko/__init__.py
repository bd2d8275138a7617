"""yamabiko in QGIS. It draws, starts the program and shows what that wrote; it computes nothing itself."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> object:
    from .plugin import Plugin

    return Plugin(iface)
