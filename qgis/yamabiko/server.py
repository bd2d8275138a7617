"""The program, kept running for previews. It is spoken to over its standard input and output."""

from __future__ import annotations

import contextlib
import json
import queue
import subprocess
import threading
from pathlib import Path
from typing import Any, Dict

from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import program

Reply = Dict[str, Any]


class Stopped(Exception):
    """The program has ended before it answered."""


class Server(QObject):
    replied = pyqtSignal(object)
    # A phase's title, and its per cent.
    advanced = pyqtSignal(str, float)
    # Its exit status. It is not sent after `stop`.
    died = pyqtSignal(int)

    def __init__(self, scenario: Path, out: Path) -> None:
        super().__init__()
        self.process = program.start(["serve", program.path(scenario), f"--out={out}"])
        self._count = 0
        # The replies to the requests that are waited for; None once the program has ended.
        self._awaited: dict[int, queue.SimpleQueue[Reply | None]] = {}
        self._has_ended = self._is_stopped = False
        for job in (self._hear_replies, self._hear_progress):
            threading.Thread(target=job, daemon=True).start()

    def send(self, request: str, **fields: object) -> int:
        """Gives the id that the replies will have."""
        self._count += 1
        assert self.process.stdin
        # That the program has ended shows at the end of its output.
        with contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(json.dumps({"request": request, "id": self._count, **fields}) + "\n")
            self.process.stdin.flush()
        return self._count

    def ask(self, request: str, **fields: object) -> Reply:
        """Waits for the reply to a request that the program answers at once."""
        replies = self._awaited[self._count + 1] = queue.SimpleQueue()
        number = self.send(request, **fields)
        reply = None if self._has_ended else replies.get()
        del self._awaited[number]
        if reply is None:
            raise Stopped
        if reply["reply"] == "error":
            raise program.Failure(reply["text"], reply["place"])
        return reply

    def stop(self) -> None:
        self._is_stopped = True
        self.process.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1)

    def _hear_replies(self) -> None:
        for reply in map(program.parse, self.process.stdout or []):
            awaited = self._awaited.get(reply.get("id", 0))
            if awaited:
                awaited.put(reply)
            elif reply and not self._is_stopped:
                self.replied.emit(reply)
        self._has_ended = True
        for awaited in list(self._awaited.values()):
            awaited.put(None)
        status = self.process.wait()
        if not self._is_stopped:
            self.died.emit(_as_a_signed_int(status))

    def _hear_progress(self) -> None:
        for event in map(program.parse, self.process.stderr or []):
            if event.get("event") == "progress" and not self._is_stopped:
                self.advanced.emit(event["title"], 100 * event["done"] / max(event["total"], 1))


def _as_a_signed_int(status: int) -> int:
    """Windows gives a crash a status beyond what a signal can carry."""
    return status - (1 << 32) if status >= 1 << 31 else status
