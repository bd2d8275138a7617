"""The items that a scenario writes out, as a layer in memory; and that layer's changes, as edits for the program."""

from __future__ import annotations

from typing import Any

from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer


class Written:
    def __init__(self, description: dict[str, Any], crs: QgsCoordinateReferenceSystem) -> None:
        """`description` is one layer of `yamabiko layers`."""
        self.description = description
        self.columns = [column["name"] for column in description["columns"]]
        fields = [f"field={c['name']}:{'double' if c['is_a_number'] else 'string'}" for c in description["columns"]]
        self.layer = QgsVectorLayer(f"{description['geometry']}?{'&'.join(fields)}", description["title"], "memory")
        self.layer.setCrs(crs)
        # Nothing is lost when QGIS closes: the scenario has it all.
        self.layer.setCustomProperty("skipMemoryLayersCheck", 1)
        self.layer.dataProvider().addFeatures([self._feature(item) for item in description["items"]])
        self.layer.updateExtents()
        self.saved = self._items()

    def _feature(self, item: dict[str, Any]) -> QgsFeature:
        feature = QgsFeature(self.layer.fields())
        feature.setAttributes([item["values"].get(column) for column in self.columns])
        try:
            if self.description["geometry"] == "Point":
                feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*item["coordinates"])))
            else:
                points = [QgsPointXY(*point) for point in item["coordinates"]]
                is_a_line = self.description["geometry"] == "LineString"
                shape = QgsGeometry.fromPolylineXY(points) if is_a_line else QgsGeometry.fromPolygonXY([points])
                feature.setGeometry(shape)
        except TypeError:
            pass  # The item stays without a shape, and a run says what is wrong with it.
        return feature

    def _items(self) -> dict[int, dict[str, Any]]:
        """Each feature's keys, with its shape to the millimetre."""
        items = {}
        for feature in self.layer.getFeatures():
            keys = {column: None if feature[column] in (NULL, "") else feature[column] for column in self.columns}
            points = [[round(vertex.x(), 3), round(vertex.y(), 3)] for vertex in feature.geometry().vertices()]
            shapes = {"Point": points[0] if points else None, "LineString": points, "Polygon": points[:-1]}
            items[feature.id()] = {**keys, self.description["shape"]: shapes[self.description["geometry"]]}
        return items

    def edits(self) -> list[dict[str, Any]]:
        """Only what has changed, so that a key which the form cannot show stays as it is written."""
        table, now = self.description["table"], self._items()
        edits = [{"table": table, "id": keys["id"], "remove": True} for n, keys in self.saved.items() if n not in now]
        for number, keys in now.items():
            before = self.saved.get(number, {})
            changed = {key: value for key, value in keys.items() if value != before.get(key)}
            if changed:
                edits.append({"table": table, "id": before.get("id"), "set": changed})
        return edits

    def mark_saved(self) -> None:
        self.saved = self._items()
