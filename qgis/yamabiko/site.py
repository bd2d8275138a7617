"""An open scenario: its items as layers to draw in."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import forms, groups, program
from .server import Server, Stopped
from .words import say
from .written import Written

# The property by which the site's group names its scenario.
SCENARIO = "yamabiko/scenario"
# The project's entry for the same, which is written anew at each saving, and so is relative to the project.
ENTRY = ("yamabiko", "scenario")
# The keys of [propagation] that the panel shows.
SETTINGS = ("method", "ground")


def of_the_project() -> Path | None:
    """The scenario of a saved project. In a folder that has been copied or moved, it is the one in that folder."""
    project, group = QgsProject.instance(), groups.find(groups.SITE)
    name = group.customProperty(SCENARIO) if group is not None else None
    if group is None or not name:
        return None
    entry = project.readEntry(*ENTRY)[0]
    if entry:
        return Path(project.readPath(entry))
    # Without the entry the path may be absolute, and then only the layers show where the site has gone.
    named = Path(project.readPath(name))
    beside = Path(project.absolutePath()) / named.name
    layers = (node.layer() for node in group.findLayers() if node.layer() is not None)
    has_layers_here = any(Path(layer.source().split("|")[0]).parent == beside.parent for layer in layers)
    return beside if beside.is_file() and (has_layers_here or not named.is_file()) else named


class Site(QObject):
    # Something has been drawn, moved or typed.
    changed = pyqtSignal()
    failed = pyqtSignal(object)

    def __init__(self, scenario: Path) -> None:
        super().__init__()
        self.scenario = scenario
        # The running program, if there is one. It answers sooner than another could start.
        self.server: Server | None = None
        self.out = scenario.parent / ("out" if scenario.stem == "scenario" else f"out-{scenario.stem}")
        listed, schema = self._list(), json.loads(program.call(["schema"]).text)["properties"]
        keys = {name: schema["propagation"]["properties"][name] for name in SETTINGS}
        # Each setting's choices, and the one that the scenario has.
        self.settings = {name: (forms.choices(key), listed.get(name) or key["default"]) for name, key in keys.items()}
        self._as_read = _items(listed)
        self.crs = QgsCoordinateReferenceSystem(listed["code"] or f"WKT:{listed['crs']}")
        self._written: dict[str, Written] = {}
        self._layers: dict[str, dict[str, Any]] = {}
        group = groups.renew(groups.SITE, listed["name"] or scenario.stem)
        group.setCustomProperty(SCENARIO, QgsProject.instance().writePath(str(scenario)))
        files = [description["file"]["path"] for description in listed["layers"] if "file" in description]
        self._held = [_hold_for_editing(file) for file in set(files) if files.count(file) > 1]
        for description in listed["layers"]:
            layer = self._open(description)
            if not layer.isValid():
                continue
            if QgsWkbTypes.displayString(layer.wkbType()).replace("Multi", "").startswith(description["geometry"]):
                forms.style(layer, description["style"])
            keys = schema[description["table"]]["items"]["properties"]
            forms.furnish(layer, keys, listed["equipment"], description["one"])
            layer.editCommandEnded.connect(self.changed)
            self._layers[layer.id()] = description
            groups.add(group, layer)
        # The tree shows it closed, whatever it says.
        group.setExpanded(False)
        group.setExpanded(True)

    def note_in_the_project(self) -> None:
        QgsProject.instance().writeEntry(*ENTRY, QgsProject.instance().writePath(str(self.scenario)))

    def _list(self) -> Any:
        if self.server:
            with contextlib.suppress(Stopped):
                return self.server.ask("layers")["layers"]
        return json.loads(program.call(["layers", program.path(self.scenario)]).text)

    def _open(self, description: dict[str, Any]) -> QgsVectorLayer:
        if "items" in description:
            written = Written(description, self.crs)
            self._written[written.layer.id()] = written
            written.layer.afterCommitChanges.connect(self._write_back_or_tell)
            return written.layer
        file = description["file"]
        source = file["path"] + (
            f"|layername={file['layer']}" if file["layer"] and file["path"].endswith("gpkg") else ""
        )
        layer = QgsVectorLayer(source, description["title"], "ogr", QgsVectorLayer.LayerOptions(False))
        if file["crs"] or not layer.crs().isValid():
            layer.setCrs(QgsCoordinateReferenceSystem(file["crs"]) if file["crs"] else self.crs)
        return layer

    def layers(self) -> list[tuple[QgsVectorLayer, dict[str, Any]]]:
        """Those that the user has not removed from the project, each with its description."""
        found = ((QgsProject.instance().mapLayer(key), description) for key, description in self._layers.items())
        return [(layer, description) for layer, description in found if layer is not None]

    def save(self) -> None:
        """Stores what has been drawn. The layers stay open for drawing."""
        for layer, _ in self.layers():
            if layer.isModified() and not layer.commitChanges(False):
                raise program.Failure(say("qgis-unsaved", layer=layer.name(), cause=" ".join(layer.commitErrors())))
        self._write_back()

    def _write_back(self) -> None:
        for written in (self._written[layer.id()] for layer, _ in self.layers() if layer.id() in self._written):
            edits = [] if written.layer.isModified() else written.edits()
            if edits:
                name = written.description["name"]
                if _items(self._list()).get(name, []) != self._as_read[name]:
                    raise program.Conflict(say("qgis-conflict", name=self.scenario.name, layer=written.layer.name()))
                self._edit(edits)
                written.mark_saved()
                self._as_read[name] = _items(self._list()).get(name, [])

    def _edit(self, edits: list[dict[str, Any]]) -> None:
        if self.server:
            before = self.scenario.read_bytes()
            with contextlib.suppress(Stopped):
                self.server.ask("edit", edits=edits)
                return
            # An edit is made whole or not at all.
            if self.scenario.read_bytes() != before:
                return
        program.call(["edit", program.path(self.scenario)], json.dumps(edits))

    def choose(self, setting: str, word: str) -> None:
        self._edit([{"table": "propagation", "set": {setting: word}}])
        self.changed.emit()

    def _write_back_or_tell(self) -> None:
        try:
            self._write_back()
        except program.Failure as failure:
            self.failed.emit(failure)

    def file_of(self, place: dict[str, str]) -> Path:
        return self.scenario.parent / place["file"].replace("\\", "/")

    def select(self, place: dict[str, str]) -> QgsVectorLayer | None:
        """Selects the feature that an error's place names, and gives its layer."""
        file = self.file_of(place)
        for layer, description in self.layers():
            own = description.get("file")
            if own and "fid" in place and Path(own["path"]) == file and own["layer"] in (None, place.get("layer")):
                layer.selectByIds([int(place["fid"])])
                return layer
        return self._select_written(int(place["line"])) if file == self.scenario and "line" in place else None

    def _select_written(self, line: int) -> QgsVectorLayer | None:
        try:
            listed = self._list()["layers"]
        except program.Failure:
            return None
        items = ((layer["name"], item) for layer in listed for item in layer.get("items", []))
        found = [
            (name, item["values"].get("id")) for name, item in items if item["lines"][0] <= line <= item["lines"][1]
        ]
        for layer, description in self.layers():
            if "items" in description:
                layer.selectByIds([f.id() for f in layer.getFeatures() if (description["name"], f["id"]) in found])
                if layer.selectedFeatureCount():
                    return layer
        return None


def _items(listed: Any) -> dict[str, list[Any]]:
    """What the scenario writes out, by layer."""
    written = (layer for layer in listed["layers"] if "items" in layer)
    return {layer["name"]: [(item["coordinates"], item["values"]) for item in layer["items"]] for layer in written}


def _hold_for_editing(file: str) -> QgsVectorLayer:
    """QGIS changes a GeoPackage's journal when editing starts, and that breaks the layers which are open by then."""
    layer = QgsVectorLayer(file, "", "ogr", QgsVectorLayer.LayerOptions(False))
    layer.dataProvider().enterUpdateMode()
    return layer
