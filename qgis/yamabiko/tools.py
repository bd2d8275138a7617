"""Picking a portal on the map: press where it is, and drag the way that it faces."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor

# A shorter drag is a click, and gives no direction, pixels.
SHORTEST_DRAG = 6


class PortalTool(QgsMapTool):
    # The portal, and a point ahead of it or None; in the map's CRS.
    picked = pyqtSignal(object, object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._start: QgsPointXY | None = None
        self._arrow = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self._arrow.setColor(QColor("#d0021b"))
        self._arrow.setWidth(3)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._start = event.mapPoint()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._start is not None:
            self._arrow.setToGeometry(QgsGeometry.fromPolylineXY([self._start, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        start, self._start = self._start, None
        if start is not None:
            is_a_drag = start.distance(event.mapPoint()) >= SHORTEST_DRAG * self.canvas().mapUnitsPerPixel()
            self.picked.emit(start, event.mapPoint() if is_a_drag else None)

    def deactivate(self) -> None:
        self._arrow.reset(QgsWkbTypes.GeometryType.LineGeometry)
        super().deactivate()
