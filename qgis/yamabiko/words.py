"""The plugin's words, from the program's own files of them."""

from __future__ import annotations

import re
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsApplication


def language() -> str:
    """That of QGIS, if we have it."""
    return "ja" if QgsApplication.locale().startswith("ja") else "en"


@lru_cache(maxsize=None)
def _messages(language: str) -> dict[str, str]:
    """The plugin uses only messages of one line, so it needs none of Fluent but the variables."""
    text = (Path(__file__).parent / "words" / f"{language}.ftl").read_text(encoding="utf-8")
    return dict(re.findall(r"^([\w-]+) = (.*)$", text, re.MULTILINE))


def say(message: str, **variables: object) -> str:
    return re.sub(r"\{ \$(\w+) \}", lambda match: str(variables[match[1]]), _messages(language())[message])


def period_name(period: str) -> str:
    """A period of the user's own stays as it is."""
    message = "all-periods" if period == "all" else f"period-{period.replace(' ', '-')}"
    return _messages(language()).get(message, period)
