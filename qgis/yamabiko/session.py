"""What the panel's buttons do. One call of the program runs at a time."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Callable

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsSettings,
)
from qgis.gui import QgisInterface, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QFileDialog

from . import groups, program
from .explanation import Explanation
from .fault import Fault
from .new_site import NewSite
from .panel import Panel
from .preview import Preview
from .program import Answer, Conflict, Failure
from .results import Results, View
from .site import Site, of_the_project
from .task import Call
from .words import say

# A preview waits this long for a further change, ms.
PAUSE = 20
# How much of a new site is shown round its items, m.
ROUND_THE_SITE = 250


class Session:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface, self.panel = iface, Panel()
        self.site: Site | None = None
        self.results: Results | None = None
        self.call: Call | None = None
        self.previews: Preview | None = None
        self._check: Call | None = None
        self.dialog: QDialog | None = None
        self._scratch = Path(tempfile.mkdtemp(prefix="yamabiko-"))
        self._pointer = QgsMapToolEmitPoint(iface.mapCanvas())
        self._pause = QTimer(singleShot=True, interval=PAUSE, timeout=self.preview)

        panel, canvas = self.panel, iface.mapCanvas()
        panel.new_site.clicked.connect(self.ask_for_a_new_site)
        panel.open_site.clicked.connect(self._ask_for_a_scenario)
        panel.folder.clicked.connect(self._show_the_folder)
        panel.program.clicked.connect(self._ask_for_the_program)
        panel.run.clicked.connect(self.run)
        panel.cancel.clicked.connect(self.cancel)
        panel.preview.toggled.connect(self._renew_the_preview)
        panel.view_chosen.connect(self._show_results)
        panel.explain.clicked.connect(lambda on: (canvas.setMapTool if on else canvas.unsetMapTool)(self._pointer))
        self._pointer.deactivated.connect(lambda: panel.explain.setChecked(False))
        self._pointer.canvasClicked.connect(self.explain)
        panel.setting_chosen.connect(self._choose)
        QgsProject.instance().cleared.connect(self._forget)
        QgsProject.instance().writeProject.connect(self._note_the_site)
        iface.projectRead.connect(self._resume)
        QgsApplication.instance().applicationStateChanged.connect(self._on_return)
        self._enable()

    def close(self) -> None:
        QgsProject.instance().cleared.disconnect(self._forget)
        QgsProject.instance().writeProject.disconnect(self._note_the_site)
        self.iface.projectRead.disconnect(self._resume)
        QgsApplication.instance().applicationStateChanged.disconnect(self._on_return)
        self.cancel()
        self._pause.stop()
        self.panel.preview.setChecked(False)
        self.iface.mapCanvas().unsetMapTool(self._pointer)
        shutil.rmtree(self._scratch, ignore_errors=True)

    def ask_for_a_new_site(self) -> None:
        dialog = NewSite(self.iface)

        def made(answer: Answer) -> None:
            dialog.accept()
            self.open(dialog.scenario())
            # Its last two lines are for a terminal. The others may ask for the plane zone to be checked.
            self.panel.list_warnings([*answer.text.splitlines()[:-2], *answer.warnings])

        dialog.buttons.accepted.connect(lambda: self._start(say("qgis-new-site"), dialog.arguments(), made))
        dialog.terrain_chosen.connect(lambda: self._show_terrain(dialog.terrain_files()))
        self._present(dialog)

    def _show_terrain(self, files: list[str]) -> None:
        """QGIS cannot open a GSI download, and the portal has to be picked on something."""

        def show(answer: Answer) -> None:
            layer = QgsRasterLayer(answer.text.strip(), say("hillshade"))
            groups.add(groups.renew(groups.TERRAIN, say("key-terrain")), layer)
            if not QgsProject.instance().crs().isValid():
                QgsProject.instance().setCrs(layer.crs())
            self.iface.setActiveLayer(layer)
            self.iface.zoomToActiveLayer()

        if files and all(Path(file).exists() for file in files):
            out = Path(tempfile.mkdtemp(dir=self._scratch)) / "terrain.tif"
            self._start(say("key-terrain"), ["terrain", *files, f"--out={out}"], show)

    def _ask_for_a_scenario(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self.panel, say("qgis-open"), "", "*.toml")
        if file:
            self.open(Path(program.path(file)))

    def _ask_for_the_program(self) -> None:
        """To choose none goes back to the one that the plugin finds."""
        file, _ = QFileDialog.getOpenFileName(self.panel, say("qgis-program"))
        QgsSettings().setValue(program.SETTING, file)

    def _show_the_folder(self) -> None:
        if self.site:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.site.scenario.parent)))

    def open(self, scenario: Path) -> None:
        try:
            if self.site:
                self.site.save()
        except Conflict:
            pass  # To open it again is the way out of a conflict.
        except Failure as failure:
            self._fail(failure)
            return
        try:
            site = Site(scenario)
        except Failure as failure:
            self._present(Fault(failure, scenario, self.panel))
            return
        if self.site:
            groups.remove(groups.RESULTS)
        self.site = site
        site.changed.connect(self._note_a_change)
        site.failed.connect(self._fail)
        QgsProject.instance().setCrs(site.crs)
        self.panel.list_warnings([])
        self.panel.offer_settings(site.settings)
        self.panel.forget_the_view()
        self._load_results()
        self._renew_the_preview()
        self.check_results()
        self._zoom_to(site)
        self.panel.status.setText(say("qgis-opened", name=scenario.name))

    def _note_the_site(self) -> None:
        if self.site:
            self.site.note_in_the_project()

    def _resume(self) -> None:
        """A saved project's layers are only a picture of its scenario, so that is opened anew."""
        scenario, extent = of_the_project(), self.iface.mapCanvas().extent()
        if scenario:
            self.open(scenario)
            self.iface.mapCanvas().setExtent(extent)

    def _choose(self, setting: str, word: str) -> None:
        try:
            if self.site:
                self.site.choose(setting, word)
        except Failure as failure:
            self._fail(failure)

    def _note_a_change(self) -> None:
        self._mark_stale()
        self._pause.start()

    def _mark_stale(self) -> None:
        self.panel.stale.setVisible(self.results is not None)
        self.panel.list_margins([])

    def _on_return(self, state: Qt.ApplicationState) -> None:
        """The user may have been in Excel."""
        if state == Qt.ApplicationState.ApplicationActive:
            self.check_results()

    def check_results(self) -> None:
        """Asks, in the background, whether they are still those of the scenario."""
        results = self.results

        def end(outcome: Answer | Failure | None) -> None:
            self._check = None
            is_current = isinstance(outcome, Answer) and results and outcome.text.strip() == results.fingerprint
            if results is not self.results:
                self.check_results()
            elif not is_current:
                self._mark_stale()

        if self.site and results and not (self.call or self._check) and self.panel.stale.isHidden():
            self._check = Call(say("qgis-check"), ["fingerprint", program.path(self.site.scenario)])
            self._check.ended.connect(end)
            QgsApplication.taskManager().addTask(self._check)

    def _zoom_to(self, site: Site) -> None:
        extent, settings = QgsRectangle(), self.iface.mapCanvas().mapSettings()
        extent.setMinimal()
        for layer in (layer for layer, _ in site.layers() if layer.featureCount() > 0):
            extent.combineExtentWith(settings.layerExtentToOutputExtent(layer, layer.extent()))
        self.iface.mapCanvas().setExtent(extent.buffered(ROUND_THE_SITE))
        self.iface.mapCanvas().refresh()

    def _forget(self) -> None:
        self.cancel()
        self.site = None
        self._renew_the_preview()
        self.panel.status.setText(say("qgis-begin"))
        self.panel.list_warnings([])
        self._load_results()

    def run(self) -> None:
        def ran(answer: Answer) -> None:
            self.panel.list_warnings(answer.warnings)
            # The summary's title, and its verdict.
            first, *others = answer.text.split("\n\n")
            self.panel.status.setText("\n".join([first, others[0].splitlines()[0]]))
            groups.remove(groups.TERRAIN)

        if self.site and not self.call and self._save():
            self.cancel()
            # Windows cannot replace a file that a layer has open.
            groups.remove(groups.RESULTS)
            self.panel.list_margins([])
            arguments = ["run", program.path(self.site.scenario), f"--out={self.site.out}"]
            self._start(say("qgis-run"), arguments, ran, finally_=self._load_results)

    def cancel(self) -> None:
        if self.call:
            self.call.cancel()
        elif self.previews and self.previews.is_busy:
            self.previews.cancel()
            self.panel.status.setText(say("qgis-cancelled"))

    def _load_results(self) -> None:
        """Those of a run that did not finish may belong to two scenarios, and are not shown."""
        out = self.site.out if self.site else None
        is_whole = out and (out / "project.qgs").is_file() and not (out / "INCOMPLETE.txt").exists()
        self.results = Results(out) if out and is_whole else None
        self.panel.stale.hide()
        self.panel.offer(self.results.views if self.results else [], self.results.worst if self.results else None)
        self._enable()

    def _show_results(self) -> None:
        view = self.panel.view()
        if self.previews and self.previews.is_busy:
            self.previews.cancel()
        margins = self.results.show(view) if self.results and view else []
        self.panel.list_margins(margins if self.panel.stale.isHidden() else [])
        if not self.panel.stale.isHidden():
            self.panel.status.setText("")
            self._pause.start()

    def _stage_in_view(self) -> View | None:
        view = self.panel.view()
        if view and view.is_an_envelope:
            self.panel.status.setText(say("qgis-choose-a-stage"))
            return None
        return view

    def _renew_the_preview(self) -> None:
        """Keeps the program running for the open site, for as long as the preview is switched on."""
        if self.previews:
            self.previews.close()
            self.previews = None
        if not (self.site and self.panel.preview.isChecked()):
            return
        try:
            self.previews = Preview(self.site, self.panel, self._scratch)
        except Failure as failure:
            self.panel.preview.setChecked(False)
            self._fail(failure)
            return
        self.previews.failed.connect(self._fail)
        self.previews.state_changed.connect(self._enable)
        view = self.panel.view()
        if not self.panel.stale.isHidden():
            self._pause.start()
        elif view and not view.is_an_envelope:
            self.previews.warm_up(view)

    def preview(self) -> None:
        if not self.previews:
            return
        if self.call:
            self._pause.start()
            return
        view = self._stage_in_view()
        if self.results and view and self._save():
            self.previews.ask(self.results, view)

    def explain(self, point: QgsPointXY) -> None:
        view, picture = self._stage_in_view(), self._scratch / "paths.png"
        if self.site and view and self._save():
            crs = self.iface.mapCanvas().mapSettings().destinationCrs()
            at = QgsCoordinateTransform(crs, self.site.crs, QgsProject.instance()).transform(point)
            choice = [f"--at={at.x():.2f},{at.y():.2f}", f"--stage={view.stage}", f"--metric={view.metric}"]
            self._start(
                say("qgis-explain"),
                ["explain", program.path(self.site.scenario), *choice, f"--png={picture}"],
                lambda answer: self._present(Explanation(answer.text, picture, self.panel)),
            )

    def _save(self) -> bool:
        try:
            if self.site:
                self.site.save()
        except Failure as failure:
            self._fail(failure)
            return False
        return True

    def _start(
        self,
        title: str,
        arguments: list[str],
        then: Callable[[Answer], None],
        finally_: Callable[[], None] | None = None,
    ) -> None:
        def end(outcome: Answer | Failure | None) -> None:
            self.call = None
            self.panel.status.setText("" if outcome else say("qgis-cancelled"))
            if finally_:
                finally_()
            if isinstance(outcome, Answer):
                then(outcome)
            elif outcome:
                self._fail(outcome)
            if finally_:
                # The user may have drawn, or saved a table, while it ran.
                if self.site and any(layer.isModified() for layer, _ in self.site.layers()):
                    self._mark_stale()
                self.check_results()
            self._enable()

        if not self.call:
            self.call = Call(title, arguments)
            self.call.advanced.connect(self.panel.advance)
            self.call.ended.connect(end)
            self.panel.advance(title, 0)
            self._enable()
            QgsApplication.taskManager().addTask(self.call)

    def _fail(self, failure: Failure) -> None:
        self.panel.status.setText(say("qgis-failed"))
        site = self.site if failure.place else None
        layer = site.select(failure.place) if site else None
        if layer:
            self.iface.setActiveLayer(layer)
            self.iface.mapCanvas().panToSelected(layer)
        self._present(Fault(failure, site.file_of(failure.place) if site else None, self.panel))

    def _present(self, dialog: QDialog) -> None:
        """A new site's dialog stays beneath its own errors; any other makes way."""
        if self.dialog and not isinstance(self.dialog, NewSite):
            self.dialog.close()
        self.dialog = dialog
        dialog.show()

    def _enable(self) -> None:
        self.panel.enable(self.site is not None, self.call is not None, bool(self.previews and self.previews.is_busy))
