"""Opens an output folder in QGIS, offscreen: open_in_qgis.py FOLDER PICTURE.png

Renders the project as it opens, and prints as JSON what a user would find in it.
"""

import json
import os
import sys
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from qgis.core import (  # noqa: E402
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize  # noqa: E402
from qgis.PyQt.QtXml import QDomDocument  # noqa: E402


def describe(layer):
    box, is_vector = layer.extent(), isinstance(layer, QgsVectorLayer)
    return {
        "name": layer.name(),
        "source": layer.source(),
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "extent": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()],
        "renderer": layer.renderer().type() if layer.renderer() else None,
        "features": layer.featureCount() if is_vector else None,
        "labelled": is_vector and layer.labelsEnabled() and layer.labeling() is not None,
    }


def render(layers, crs, extent, path):
    """Gives the number of colours in the picture."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputSize(QSize(1200, 1080))
    settings.setOutputDpi(120)
    settings.setExtent(extent)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(str(path))
    return 0 if job.errors() else len({image.pixel(x, y) for x in range(0, 1200, 7) for y in range(0, 1080, 7)})


def opening_extent(project_file):
    document = QDomDocument()
    document.setContent(project_file.read_bytes())
    extent = document.documentElement().firstChildElement("mapcanvas").firstChildElement("extent")
    return QgsRectangle(*(float(extent.firstChildElement(side).text()) for side in ("xmin", "ymin", "xmax", "ymax")))


def inspect(folder, picture):
    project = QgsProject.instance()
    opened = project.read(str(folder / "project.qgs"))
    root, extent = project.layerTreeRoot(), opening_extent(folder / "project.qgs")
    alone = [QgsRasterLayer(str(path), path.stem) for path in sorted(folder.glob("**/*.tif"))]
    package = {
        name: QgsVectorLayer(f"{folder}/contours.gpkg|layername={name}", name, "ogr")
        for name in ("receivers", "limits", "lines", "bands")
    }
    return {
        "opened": opened,
        "title": project.title(),
        "crs": project.crs().authid(),
        "groups": [[group.name(), [inner.name() for inner in group.findGroups()]] for group in root.findGroups()],
        "layers": [describe(node.layer()) | {"visible": node.isVisible()} for node in root.findLayers()],
        "alone": [describe(layer) for layer in [*alone, *package.values()]],
        "colours": render(root.checkedLayers(), project.crs(), extent, picture),
        "package_colours": render(list(package.values()), project.crs(), extent, picture.with_suffix(".package.png")),
    }


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps(inspect(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))), flush=True)
    # QGIS may crash while it tidies up, which is no fault of the project's.
    os._exit(0)
