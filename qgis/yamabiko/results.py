"""An output folder's maps, one at a time, as its own project styles them."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from qgis.core import NULL, QgsFeature, QgsFeatureRequest, QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from . import forms, groups
from .words import period_name

# What stands for the stage in the envelope of all stages. That of a period has "/" and the period after it.
ENVELOPE = "envelope"


@dataclass
class View:
    """One metric in one stage, or in an envelope of stages."""

    stage: str
    stage_title: str
    metric: str
    metric_title: str
    # Its layers in the project's tree, from the top. The last is the raster of levels.
    nodes: list[ElementTree.Element]

    @property
    def is_an_envelope(self) -> bool:
        return self.stage.split("/")[0] == ENVELOPE


@dataclass
class Margin:
    receiver: str
    # The level, the judged figure, the limit and the margin, as the program shows them.
    figures: list[str]
    margin_db: float | None
    # The stage and the period of that margin.
    stage: str
    period: str
    # The title of its metric, if that need not be the one in view.
    metric: str = ""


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
        self.worst = self._worst_case()

    def _worst_case(self) -> View | None:
        """The view of the stage and metric with the least margin; None if no limit judges any receiver."""
        source = f"{(self.folder / 'contours.gpkg').as_posix()}|layername=receivers"
        layer = QgsVectorLayer(source, "", "ogr", QgsVectorLayer.LayerOptions(False))
        views = {(view.stage, view.metric): view for view in self.views if not view.is_an_envelope}
        judged = layer.getFeatures(QgsFeatureRequest().setFilterExpression("margin_db IS NOT NULL"))
        margins = [(feature["margin_db"], views.get((feature["stage"], feature["metric"]))) for feature in judged]
        return min((pair for pair in margins if pair[1]), key=lambda pair: pair[0], default=(0, None))[1]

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
        return sorted(margins, key=lambda margin: (margin.margin_db is None, margin.margin_db))

    def hillshade(self) -> list[QgsMapLayer]:
        return [self._layer(node, str(self.folder / node.attrib["source"])) for node in self._hillshade]

    def _layer(self, node: ElementTree.Element, source: str) -> QgsMapLayer:
        if node.get("providerKey") == "gdal":
            layer = QgsRasterLayer(source, node.get("name"))
        else:
            layer = QgsVectorLayer(source, node.get("name"), "ogr", QgsVectorLayer.LayerOptions(False))
            layer.setReadOnly(True)
        self.style(layer, node)
        return layer

    def style(self, layer: QgsMapLayer, node: ElementTree.Element) -> None:
        """Gives a layer the style of one in the project's tree."""
        qml = ElementTree.Element("qgis", version="3.22.0", labelsEnabled="1", readOnly="1")
        qml.extend(part for part in self._styles[node.get("id")] if part.tag in ("pipe", "renderer-v2", "labeling"))
        forms.style(layer, ElementTree.tostring(qml, encoding="unicode"))


def _margin(feature: QgsFeature) -> Margin:
    """The folders of earlier versions have no judged figure, stage or period."""
    values = {name: value for name, value in zip(feature.fields().names(), feature.attributes()) if value != NULL}
    decimals = int(values["decimals"])
    level, judged, margin = (
        f"{values[name]:.{decimals}f}" if name in values else ""
        for name in ("shown_db", "shown_judged_db", "shown_margin_db")
    )
    limit = f"{values['limit_db']:g}" if "limit_db" in values else ""
    stage, period = (str(values.get(name, "")) for name in ("worst_stage", "period"))
    figures = [level, judged, limit, margin]
    return Margin(str(values["receiver"]), figures, values.get("shown_margin_db"), stage, period_name(period))
