"""The plugin's groups of layers. Each is marked, so that a new one replaces the last, also in a saved project."""

from __future__ import annotations

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject

SITE, RESULTS, TERRAIN = "site", "results", "terrain"
MARK = "yamabiko"


def find(kind: str) -> QgsLayerTreeGroup | None:
    groups = QgsProject.instance().layerTreeRoot().findGroups()
    return next((group for group in groups if group.customProperty(MARK) == kind), None)


def remove(kind: str) -> None:
    group = find(kind)
    if group is not None:
        QgsProject.instance().removeMapLayers(group.findLayerIds())
        group.parent().removeChildNode(group)


def renew(kind: str, title: str) -> QgsLayerTreeGroup:
    """An empty group: the site's on top, and any other beneath it."""
    remove(kind)
    root, site = QgsProject.instance().layerTreeRoot(), find(SITE)
    group = root.insertGroup(root.children().index(site) + 1 if site in root.children() else 0, title)
    group.setCustomProperty(MARK, kind)
    return group


def add(group: QgsLayerTreeGroup, layer: QgsMapLayer, is_shown: bool = True) -> None:
    QgsProject.instance().addMapLayer(layer, False)
    node = group.addLayer(layer)
    node.setItemVisibilityChecked(is_shown)
    node.setExpanded(False)


def replace(group: QgsLayerTreeGroup, mark: str, layer: QgsMapLayer) -> None:
    """Puts a layer on top of a group, in place of the last one that had this mark."""
    marked = [node.layerId() for node in group.findLayers() if node.layer().customProperty(mark)]
    QgsProject.instance().removeMapLayers(marked)
    layer.setCustomProperty(mark, 1)
    QgsProject.instance().addMapLayer(layer, False)
    group.insertLayer(0, layer).setExpanded(False)
