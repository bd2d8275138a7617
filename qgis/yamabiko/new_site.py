"""The dialog for a new site."""

from __future__ import annotations

import math
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgisInterface, QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QLineEdit, QPushButton

from . import program
from .tools import PortalTool
from .words import say

DEGREES = QgsCoordinateReferenceSystem("EPSG:6668")


class NewSite(QDialog):
    """It stays open beside the map, where the portal is picked."""

    terrain_chosen = pyqtSignal()

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(say("qgis-new-site"))
        self.setMinimumWidth(520)
        self.canvas, self.tool = iface.mapCanvas(), PortalTool(iface.mapCanvas())
        self.terrain, self.folder = QgsFileWidget(), QgsFileWidget()
        self.terrain.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.portal, self.azimuth = QLineEdit(), QLineEdit()
        self.portal.setPlaceholderText("34.5320, 135.9217")
        self.azimuth.setPlaceholderText(say("qgis-downhill"))
        self.pick = QPushButton(say("qgis-pick"))
        self.note = QLabel(say("qgis-examples"))
        self.note.setWordWrap(True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)

        form = QFormLayout(self)
        form.addRow(say("qgis-terrain"), self.terrain)
        form.addRow(say("qgis-portal"), self.portal)
        form.addRow(say("qgis-azimuth"), self.azimuth)
        form.addRow(self.pick)
        form.addRow(say("qgis-folder"), self.folder)
        form.addRow(self.note)
        form.addRow(self.buttons)

        self.pick.clicked.connect(lambda: self.canvas.setMapTool(self.tool))
        self.tool.picked.connect(self._take)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(lambda: self.canvas.unsetMapTool(self.tool))
        self.terrain.fileChanged.connect(self.terrain_chosen)
        for changed in (self.portal.textChanged, self.folder.fileChanged):
            changed.connect(self._allow)
        self._allow()

    def _allow(self) -> None:
        is_whole = bool(self.portal.text().strip() and self.folder.filePath())
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(is_whole)

    def _take(self, portal: QgsPointXY, ahead: QgsPointXY | None) -> None:
        crs, earth = self.canvas.mapSettings().destinationCrs(), QgsDistanceArea()
        to_degrees = QgsCoordinateTransform(crs, DEGREES, QgsProject.instance())
        earth.setSourceCrs(DEGREES, QgsProject.instance().transformContext())
        earth.setEllipsoid("EPSG:7019")
        try:
            at = to_degrees.transform(portal)
            bearing = earth.bearing(at, to_degrees.transform(ahead)) if ahead else None
        except QgsCsException:
            return
        self.portal.setText(f"{at.y():.7f}, {at.x():.7f}")
        self.azimuth.setText("" if bearing is None else f"{math.degrees(bearing) % 360:.0f}")
        self.raise_()

    def terrain_files(self) -> list[str]:
        return [program.path(file) for file in QgsFileWidget.splitFilePaths(self.terrain.filePath()) if file]

    def scenario(self) -> Path:
        return Path(program.path(self.folder.filePath())) / "scenario.toml"

    def arguments(self) -> list[str]:
        azimuth = [f"--azimuth={self.azimuth.text().strip()}"] if self.azimuth.text().strip() else []
        terrain = [f"--dem={file}" for file in self.terrain_files()]
        return ["init", str(self.scenario().parent), "--layers", f"--portal={self.portal.text()}", *azimuth, *terrain]
