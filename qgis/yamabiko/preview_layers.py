"""The layers of one preview. What is provisional is pale, and its figures have "≈" before them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from . import groups
from .results import Results, View
from .words import say

# The opacity of what is provisional or out of date.
PALE = 0.35
# The property that marks the layer of the receivers.
RECEIVERS = "yamabiko/receivers"


class PreviewLayers:
    def __init__(self, results: Results, view: View, crs: QgsCoordinateReferenceSystem) -> None:
        self._results, self.view, self._crs = results, view, crs
        self._receivers: tuple[list[dict[str, Any]], bool] = ([], True)

    @staticmethod
    def fade() -> None:
        """Makes all that is shown pale, since an edit has overtaken it."""
        group = groups.find(groups.RESULTS)
        for layer in (node.layer() for node in (group.findLayers() if group else [])):
            layer.setOpacity(min(layer.opacity(), PALE))
            if isinstance(layer, QgsVectorLayer):
                layer.setLabelsEnabled(False)
            layer.triggerRepaint()

    def show_receivers(self, receivers: list[dict[str, Any]], is_provisional: bool) -> None:
        """Puts the receivers' levels over the map that is there."""
        self._receivers, group = (receivers, is_provisional), groups.find(groups.RESULTS)
        if group is not None:
            groups.replace(group, RECEIVERS, self._receivers_layer())

    def show_map(self, raster: Path, limit: dict[str, Any] | None, is_provisional: bool) -> None:
        title = f"{self.view.stage_title}: {self.view.metric_title}"
        heading = say("qgis-provisional", title=title) if is_provisional else say("qgis-preview-of", title=title)
        group = groups.renew(groups.RESULTS, heading)
        groups.replace(group, RECEIVERS, self._receivers_layer())
        if limit:
            groups.add(group, self._limit_layer(limit))
        levels = QgsRasterLayer(str(raster), self.view.nodes[-1].get("name"))
        self._results.style(levels, self.view.nodes[-1])
        if is_provisional:
            levels.setOpacity(PALE)
        groups.add(group, levels)
        for layer in self._results.hillshade():
            groups.add(group, layer)

    def _receivers_layer(self) -> QgsMapLayer:
        receivers, is_provisional = self._receivers
        sign = "≈" if is_provisional else ""
        points = [
            (QgsGeometry.fromPointXY(QgsPointXY(*receiver["at"])), f"{receiver['receiver']}: {sign}{receiver['level']}")
            for receiver in receivers
        ]
        layer = self._in_memory("Point?field=label:string", say("receivers"), points)
        layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({"color": "white", "outline_color": "black"}))
        labels = QgsPalLayerSettings()
        labels.fieldName, labels.dist = "label", 1.5
        text = labels.format()
        text.setColor(QColor("dimgray" if is_provisional else "black"))
        halo = text.buffer()
        halo.setEnabled(True)
        text.setBuffer(halo)
        labels.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)
        return layer

    def _limit_layer(self, limit: dict[str, Any]) -> QgsMapLayer:
        lines = QgsGeometry.fromMultiPolylineXY([[QgsPointXY(*at) for at in line] for line in limit["lines"]])
        title = f"{say('limit')} {limit['level_db']:g} dB"
        layer = self._in_memory("MultiLineString?field=level_db:double", title, [(lines, limit["level_db"])])
        for node in (node for node in self.view.nodes if "|layername=limits" in node.attrib["source"]):
            self._results.style(layer, node)
        return layer

    def _in_memory(self, kind: str, title: str, shapes: list[tuple[QgsGeometry, Any]]) -> QgsVectorLayer:
        layer = QgsVectorLayer(kind, title, "memory")
        layer.setCrs(self._crs)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        for shape, value in shapes:
            feature = QgsFeature(layer.fields())
            feature.setGeometry(shape)
            feature.setAttributes([value])
            layer.dataProvider().addFeature(feature)
        layer.updateExtents()
        layer.setReadOnly(True)
        return layer
