"""The preview: each edit's answers as they come, from a program that is kept running."""

from __future__ import annotations

import contextlib
import tempfile
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .panel import Panel
from .preview_layers import PreviewLayers
from .program import Failure
from .results import Margin, Results, View
from .server import Reply, Server
from .site import Site
from .words import period_name, say

# How often the program is started again for one edit.
MOST_RESTARTS = 2


class Preview(QObject):
    failed = pyqtSignal(object)
    # `is_busy` has changed.
    state_changed = pyqtSignal()

    def __init__(self, site: Site, panel: Panel, scratch: Path) -> None:
        super().__init__()
        self._site, self._panel, self._scratch = site, panel, scratch
        # The request whose answers are shown, and where.
        self._wanted: int | None = None
        self._layers: PreviewLayers | None = None
        self._restarts = 0
        self._start()

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def _start(self) -> None:
        self._maps = Path(tempfile.mkdtemp(dir=self._scratch))
        self.server = self._site.server = Server(self._site.scenario, self._maps)
        self.server.replied.connect(self._show)
        self.server.advanced.connect(self._advance)
        self.server.died.connect(self._restart)

    def close(self) -> None:
        self._want(None)
        self.server.stop()
        self._site.server = None

    def warm_up(self, view: View) -> None:
        """Computes a view without showing it, so that the first edit is as quick as the later ones."""
        self.server.send("preview", stage=view.stage, metric=view.metric)

    def ask(self, results: Results, view: View) -> None:
        """Asks for a view of the site as it is saved. That cancels the last request."""
        PreviewLayers.fade()
        self._layers, self._restarts = PreviewLayers(results, view, self._site.crs), 0
        self._want(self.server.send("preview", stage=view.stage, metric=view.metric))

    def cancel(self) -> None:
        self.server.send("cancel")
        self._want(None)

    def _want(self, request: int | None) -> None:
        self._wanted = request
        self.state_changed.emit()

    def _advance(self, _title: str, percent: float) -> None:
        if self.is_busy:
            self._panel.progress.setValue(round(percent))

    def _show(self, reply: Reply) -> None:
        layers, kind = self._layers, reply["reply"]
        if not layers or reply["id"] != self._wanted or self.sender() is not self.server:
            return
        if kind == "levels":
            layers.show_receivers(reply["receivers"], is_provisional=True)
            self._panel.list_margins(_rows(reply["receivers"], []), is_provisional=True)
            self._say("qgis-previewing")
        elif kind in ("coarse", "fine"):
            layers.show_map(Path(reply["path"]), reply.get("limit"), is_provisional=kind == "coarse")
            self._remove_maps_before(reply["id"])
        elif kind == "margins":
            layers.show_receivers(reply["receivers"], is_provisional=False)
            self._panel.list_margins(_rows(reply["receivers"], reply["margins"]))
            self._say("qgis-previewed")
            self._want(None)
        elif kind == "error":
            self._want(None)
            self.failed.emit(Failure(reply["text"], reply["place"]))

    def _say(self, message: str) -> None:
        self._panel.status.setText("\n".join([say("qgis-restarted")] * bool(self._restarts) + [say(message)]))

    def _remove_maps_before(self, request: int) -> None:
        for file in self._maps.glob("[0-9]*"):
            # On Windows a map that is still being drawn cannot go yet.
            with contextlib.suppress(OSError):
                if int(file.name.split("-")[0]) < request:
                    file.unlink()

    def _restart(self, status: int) -> None:
        self._restarts += 1
        try:
            if self._restarts > MOST_RESTARTS:
                raise Failure(say("qgis-keeps-stopping", status=status))
            self._start()
        except Failure as failure:
            self._panel.preview.setChecked(False)
            self.failed.emit(failure)
            return
        self._panel.status.setText(say("qgis-restarted"))
        if self._layers and self.is_busy:
            self._want(self.server.send("preview", stage=self._layers.view.stage, metric=self._layers.view.metric))


def _rows(levels: list[Reply], margins: list[Reply]) -> list[Margin]:
    """The receivers with a margin, the least first, and then the others."""
    in_view = {level["receiver"]: level["level"] for level in levels}
    rows = []
    for margin in margins:
        name = margin["receiver"]
        figures = [in_view.pop(name, ""), margin["judged"], f"{margin['limit_db']:g}", margin["margin"]]
        period = period_name(margin["period"])
        rows.append(Margin(name, figures, margin["margin_db"], margin["stage"], period, margin["title"]))
    return rows + [Margin(name, [level, "", "", ""], None, "", "") for name, level in in_view.items()]
