"""An output folder's maps, one at a time, as its own project styles them."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from qgis.core import NULL, QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from . import forms, groups
from .words import say


@dataclass
class View:
    """One metric in one stage."""

    stage: str
    stage_title: str
    metric: str
    metric_title: str
    # Its layers in the project's tree, from the top. The last is the raster of levels.
    nodes: list[ElementTree.Element]


@dataclass
class Margin:
    receiver: str
    # The level, the limit and the margin, as the program shows them.
    figures: list[str]
    margin_db: float | None


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        project = ElementTree.parse(folder / "project.qgs").getroot()
        self._styles = {layer.findtext("id"): layer for layer in project.iter("maplayer")}
        self._hillshade = project.findall("layer-tree-group/layer-tree-layer")
        manifest = json.loads((folder / "run.json").read_text("utf-8"))
        self.fingerprint: str | None = manifest.get("fingerprint")
        self.views: list[View] = []
        for stage in project.findall("layer-tree-group/layer-tree-group"):
            for metric in stage.findall("layer-tree-group"):
                raster = re.fullmatch(r"\./(.+)/(\w+)\.tif", metric[-1].attrib["source"])
                if raster:
                    self.views.append(
                        View(raster[1], stage.attrib["name"], raster[2], metric.attrib["name"], [*metric])
                    )

    def show(self, view: View) -> list[Margin]:
        """Replaces the last results in the layer tree, and gives the receivers, the least margin first."""
        group, margins = groups.renew(groups.RESULTS, f"{view.stage_title}: {view.metric_title}"), []
        for node in [*view.nodes, *self._hillshade]:
            layer = self._layer(node, self.folder.as_posix() + node.attrib["source"][1:])
            groups.add(group, layer, node.get("checked") == "Qt::Checked")
            if "|layername=receivers" in node.attrib["source"]:
                margins = [_margin(feature) for feature in layer.getFeatures()]
            if node is view.nodes[-1]:
                group.findLayer(layer).setExpanded(True)
        return sorted(margins, key=lambda own: (own.margin_db is None, own.margin_db))

    def show_preview(self, view: View, raster: Path) -> None:
        """The raster alone, since the last run's contours and receivers no longer hold."""
        group = groups.renew(groups.RESULTS, say("qgis-preview-of", title=f"{view.stage_title}: {view.metric_title}"))
        groups.add(group, self._layer(view.nodes[-1], str(raster)))
        for node in self._hillshade:
            groups.add(group, self._layer(node, str(self.folder / node.attrib["source"])))

    def _layer(self, node: ElementTree.Element, source: str) -> QgsMapLayer:
        if node.get("providerKey") == "gdal":
            layer = QgsRasterLayer(source, node.get("name"))
        else:
            layer = QgsVectorLayer(source, node.get("name"), "ogr", QgsVectorLayer.LayerOptions(False))
            layer.setReadOnly(True)
        qml = ElementTree.Element("qgis", version="3.22.0", labelsEnabled="1", readOnly="1")
        qml.extend(part for part in self._styles[node.get("id")] if part.tag in ("pipe", "renderer-v2", "labeling"))
        forms.style(layer, ElementTree.tostring(qml, encoding="unicode"))
        return layer


def _margin(feature: dict[str, float]) -> Margin:
    level, limit, margin = (feature[name] for name in ("shown_db", "limit_db", "shown_margin_db"))
    decimals = int(feature["decimals"])
    if limit == NULL:
        return Margin(str(feature["receiver"]), [f"{level:.{decimals}f}", "", ""], None)
    return Margin(str(feature["receiver"]), [f"{level:.{decimals}f}", f"{limit:g}", f"{margin:.{decimals}f}"], margin)
