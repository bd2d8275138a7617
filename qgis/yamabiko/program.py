"""Finding the program and calling it, without a shell."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Sequence

from qgis.core import QgsSettings

from .words import language, say

SETTING = "yamabiko/program"
CARRIED = Path(__file__).parent / "program" / "yamabiko.exe"
# How often a call looks whether it is cancelled, s.
PATIENCE = 0.1


class Failure(Exception):
    """What the program refused or could not do. `place` is as its error event gives it."""

    def __init__(self, text: str, place: dict[str, str] | None = None) -> None:
        super().__init__(text)
        self.place = place or {}


class Conflict(Failure):
    """The scenario has been changed outside, where the user has changed it here too."""


class Cancelled(Exception):
    """The user stopped the call."""


@dataclass
class Answer:
    text: str
    warnings: list[str] = field(default_factory=list)


def find() -> str:
    """The one that the user has named, or else the one that the plugin carries, or else the one on the PATH."""
    named = QgsSettings().value(SETTING, "", str)
    if named:
        if not Path(named).is_file():
            raise Failure(say("qgis-named-missing", path=named))
        return str(named)
    if sys.platform == "win32" and CARRIED.is_file():
        return str(CARRIED)
    found = shutil.which("yamabiko")
    if found is None:
        raise Failure(say("qgis-missing"))
    return found


def start(arguments: Sequence[str]) -> subprocess.Popen[str]:
    command = [find(), "--events", f"--language={language()}", *arguments]
    pipe = subprocess.PIPE
    try:
        window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        return subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace", creationflags=window
        )
    except OSError as cause:
        raise Failure(say("qgis-unstartable", path=command[0], cause=cause)) from cause


def call(
    arguments: Sequence[str],
    given: str = "",
    on_progress: Callable[[str, float], None] = lambda title, percent: None,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Answer:
    """Waits for the program. `given` is its standard input. Stopping it is safe: every file that it writes is whole."""
    process = start(arguments)
    answer = Answer("")
    errors: list[Failure] = []
    stray: list[str] = []

    def hear() -> None:
        for line in process.stderr or []:
            event = parse(line)
            if event.get("event") == "progress":
                on_progress(event["title"], 100 * event["done"] / max(event["total"], 1))
            elif event.get("event") == "warning":
                answer.warnings.append(event["text"])
            elif event.get("event") == "error":
                errors.append(Failure(event["text"], event["place"]))
            else:
                stray.append(line)

    def talk() -> None:
        assert process.stdin and process.stdout
        # A program that ends early says why on its standard error.
        with contextlib.suppress(OSError), process.stdin:
            process.stdin.write(given)
        answer.text = process.stdout.read()

    threads = [threading.Thread(target=job) for job in (hear, talk)]
    with process:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(PATIENCE)
                if is_cancelled():
                    process.kill()
    if is_cancelled():
        raise Cancelled
    if process.returncode != 0:
        ended = say("qgis-ended", status=process.returncode)
        raise errors[0] if errors else Failure("\n".join([ended, *stray]))
    return answer


def parse(line: str) -> dict[str, Any]:
    try:
        event = json.loads(line)
    except ValueError:
        return {}
    return event if isinstance(event, dict) else {}


def path(name: str | Path) -> str:
    """A path as an argument. Being absolute, it cannot be taken for an option."""
    return os.path.abspath(name)
