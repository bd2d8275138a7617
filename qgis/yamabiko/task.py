"""A call of the program in the background."""

from __future__ import annotations

from typing import Sequence

from qgis.core import QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from . import program


class Call(QgsTask):
    # A phase's title, and its per cent.
    advanced = pyqtSignal(str, float)
    # An Answer, a Failure, or None if it was cancelled.
    ended = pyqtSignal(object)

    def __init__(self, title: str, arguments: Sequence[str]) -> None:
        super().__init__(f"yamabiko: {title}", QgsTask.Flag.CanCancel)
        self.arguments = arguments
        self.outcome: program.Answer | program.Failure | None = None

    def run(self) -> bool:
        try:
            self.outcome = program.call(self.arguments, on_progress=self._advance, is_cancelled=self.isCanceled)
        except program.Failure as failure:
            self.outcome = failure
        except program.Cancelled:
            return False
        return True

    def _advance(self, title: str, percent: float) -> None:
        self.setProgress(percent)
        self.advanced.emit(title, percent)

    def finished(self, result: bool) -> None:
        self.ended.emit(self.outcome)
