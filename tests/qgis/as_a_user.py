"""The plugin in a real QGIS, as a user works it: qgis --code as_a_user.py

It runs in a folder that holds `plugin.zip`, the demo's `valley.tif`, a small `old/site.toml`, and in `released` what a
release stored. It leaves a picture of each dialog there, and `outcome.txt`, which says "ok" or what went wrong.
"""

import csv
import json
import os
import shutil
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsLayoutExporter,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsSettings,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsAttributeDialog
from qgis.PyQt.QtCore import QPoint, QSize, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialogButtonBox, QDockWidget

HERE = Path.cwd()
iface, canvas = qgis.utils.iface, qgis.utils.iface.mapCanvas()
LEFT = Qt.MouseButton.LeftButton
raised = []


def wait(is_done, seconds=300):
    end = time.monotonic() + seconds
    while not is_done():
        assert time.monotonic() < end and not raised, raised or "it takes too long"
        QTest.qWait(30)


def settle():
    wait(lambda: session.call is None)
    QTest.qWait(100)


def picture(widget, name):
    QTest.qWait(400)
    wait(lambda: not canvas.isDrawing())
    widget.grab().save(str(HERE / f"{name}.png"))


def pixel(x, y):
    """Where a place of the site is on the screen."""
    from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform

    transform = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem("EPSG:6675"), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    at = canvas.getCoordinateTransform().transform(transform.transform(QgsPointXY(x, y)))
    return QPoint(round(at.x()), round(at.y()))


def layer(name):
    return next(layer for layer, description in session.site.layers() if description["name"] == name)


def draw(name, wkt, **values):
    """As QGIS's own tool does, with the form's defaults. The layer stays open and unsaved."""
    own = layer(name)
    own.startEditing()
    given = {own.fields().indexOf(key): value for key, value in values.items()}
    feature = QgsVectorLayerUtils.createFeature(own, QgsGeometry.fromWkt(wkt), given, own.createExpressionContext())
    own.beginEditCommand("draw")
    own.addFeature(feature)
    own.endEditCommand()
    return feature


def change(name, edit):
    own = layer(name)
    own.startEditing()
    own.beginEditCommand("change")
    edit(own, next(own.getFeatures()).id())
    own.endEditCommand()


def run():
    session.dialog = None
    panel.run.click()
    settle()
    return session.dialog


def level():
    with open(session.site.out / "receivers.csv", encoding="utf-8-sig") as table:
        return next(float(row["level_db"]) for row in csv.DictReader(table) if row["metric"] == "laeq")


def results():
    from yamabiko import groups

    return [node.layer() for node in groups.find(groups.RESULTS).findLayers()]


def on_the_map(x, y):
    return next(own for own in results() if "laeq.tif" in own.source()).dataProvider().sample(QgsPointXY(x, y), 1)[0]


def make_a_site():
    panel.new_site.click()
    dialog = session.dialog
    dialog.terrain.setFilePath(str(HERE / "valley.tif"))
    settle()
    dialog.folder.setFilePath(str(HERE / "現場 1"))
    dialog.pick.click()
    QTest.qWait(300)
    QTest.mousePress(canvas.viewport(), LEFT, pos=pixel(10890, -19170))
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=pixel(10890, -19370))
    assert dialog.azimuth.text() == "180", dialog.azimuth.text()
    picture(dialog, "new-site")
    dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).click()
    settle()
    assert session.site, session.dialog.text.text()
    portal = next(layer("portals").getFeatures())
    assert portal.geometry().asPoint().distance(10890, -19170) < 10 and portal["azimuth"] == 180
    assert all((HERE / "現場 1" / name).is_file() for name in ["schedule.xlsx", "limits.xlsx"])


def draw_a_hoarding_and_see_the_level_fall():
    machine = draw("machines", "Point (10890 -19230)", equipment="backhoe-large", delta_l_db=5)
    assert machine["id"].endswith("1") and machine["height"] == 1.5, machine.attributes()
    form = QgsAttributeDialog(layer("machines"), machine, False, iface.mainWindow())
    form.show()
    picture(form, "form")
    form.hide()
    assert layer("machines").attributeAlias(layer("machines").fields().indexOf("lwa_db")).endswith("(dB)")
    assert len({draw("receivers", f"Point ({x} -19290)")["id"] for x in (10890, 10790)}) == 2
    assert run() is None, session.dialog.text.text()
    # Until the user chooses a view, each run opens on its own worst case.
    panel.metric.activated.emit(panel.metric.currentIndex())
    before, count = level(), len(QgsProject.instance().mapLayers())
    draw("hoardings", "LineString (10850 -19238, 10930 -19238)", height=4)
    assert run() is None, session.dialog.text.text()
    assert level() < before - 5, (before, level())
    assert len(QgsProject.instance().mapLayers()) == count and all(own.isValid() for own in results())
    assert results()[-2].renderer().type() == "singlebandpseudocolor"
    shown = [float(panel.margins.item(row, 1).text()) for row in range(2)]
    assert any(abs(db - level()) < 0.051 for db in shown), shown
    iface.messageBar().clearWidgets()
    picture(iface.mainWindow(), "window")


def explain_and_preview():
    panel.explain.click()
    QTest.mouseClick(canvas.viewport(), LEFT, pos=pixel(10890, -19290))
    settle()
    assert "106.00" in session.dialog.terms.toPlainText() and session.dialog.drawing.pixmap().width() > 1000
    picture(session.dialog, "explain")
    session.dialog.close()
    behind, heard = on_the_map(10890, -19290), level()
    panel.preview.click()
    looks = {}

    def look(reply):
        raster = next(own for own in results() if "laeq.tif" in own.source())
        looks[reply["reply"]] = (panel.margins.rowCount() and panel.margins.item(0, 1).text(), raster.opacity())

    session.previews.server.replied.connect(look)
    drag("hoardings", 100)
    drag("hoardings", 100)
    wait(lambda: not session.previews.is_busy)
    assert on_the_map(10890, -19290) > behind + 5
    assert looks["levels"][0].startswith("≈") and looks["coarse"][1] < 0.5 < looks["fine"][1], looks
    assert max(float(panel.margins.item(row, 1).text()) for row in range(2)) > heard + 5
    assert panel.margins.item(0, 4).text() and any(own.name().endswith(" dB") for own in results())
    picture(iface.mainWindow(), "preview")

    # The program dies while it works on an edit.
    drag("hoardings", -200)
    session.previews.server.process.kill()
    wait(lambda: not session.previews.is_busy)
    assert abs(on_the_map(10890, -19290) - behind) < 0.01 and "\n" in panel.status.text(), panel.status.text()
    process = session.previews.server.process
    panel.preview.click()
    assert process.poll() is not None


def drag(name, east):
    """Moves a layer's first item, and waits until its preview is asked for."""
    asked = []
    session.previews.state_changed.connect(lambda: asked.append(session.previews and session.previews.is_busy))
    change(name, lambda own, feature: own.translateFeature(feature, east, 0))
    while True not in asked:
        assert not raised, raised
        QTest.qWait(1)


def a_drag_is_saved_though_the_program_has_died():
    scenario = HERE / "old" / "site.toml"
    before = scenario.read_text("utf-8")
    session.open(scenario)
    assert run() is None
    panel.preview.click()
    drag("hoardings", 1)
    assert "[[11, -30], [11, 30]]" in scenario.read_text("utf-8")
    session.previews.server.process.kill()
    change("hoardings", lambda own, feature: own.translateFeature(feature, 1, 0))
    session.site.save()
    assert "[[12, -30], [12, 30]]" in scenario.read_text("utf-8")
    wait(lambda: panel.margins.rowCount() and panel.margins.item(0, 5).text() == "loud")
    panel.preview.click()
    scenario.write_text(before, "utf-8")


def an_error_selects_the_feature_or_the_cell():
    change("hoardings", lambda own, feature: own.changeAttributeValue(feature, own.fields().indexOf("height"), -3))
    fault = run()
    assert "-3" in fault.text.text() and layer("hoardings").selectedFeatureCount() == 1
    picture(fault, "fault-feature")
    change("hoardings", lambda own, feature: own.changeAttributeValue(feature, own.fields().indexOf("height"), 3))
    scenario = session.site.scenario
    text = scenario.read_text("utf-8")
    for name, content in [("s.csv", "stage,charge_kg\na,60\nb,much\n"), ("s.xlsx", None)]:
        if content:
            (scenario.parent / name).write_text(content)
        else:
            from osgeo import gdal

            gdal.VectorTranslate(str(scenario.parent / name), str(scenario.parent / "s.csv"), format="XLSX")
        scenario.write_text(text.replace("schedule.xlsx", name), "utf-8")
        fault = run()
        assert fault.table.currentItem().text() == "much", fault.text.text()
    picture(fault, "fault-cell")
    scenario.write_text(text, "utf-8")


def cancel():
    scenario = session.site.scenario
    text = scenario.read_text("utf-8")
    scenario.write_text(text.replace("spacing = 5", "spacing = 0.2"), "utf-8")
    session.dialog = None
    panel.run.click()
    wait(lambda: panel.progress.value() > 0 or session.call is None)
    assert panel.cancel.isEnabled() and not panel.run.isEnabled()
    panel.cancel.click()
    settle()
    assert session.dialog is None and panel.run.isEnabled()
    assert '"spacing": 0.2' not in (session.site.out / "run.json").read_text("utf-8")
    scenario.write_text(text.replace("spacing = 5", "spacing = 20"), "utf-8")
    assert run() is None


def open_a_scenario_and_keep_its_comments():
    scenario = HERE / "old" / "site.toml"
    before = scenario.read_text("utf-8")
    session.open(scenario)
    change("hoardings", lambda own, feature: own.translateFeature(feature, 5, 0))
    draw("receivers", "Point (0 80)", **{"background_db.day": 47})
    assert run() is None, session.dialog.text.text()
    after = scenario.read_text("utf-8")
    assert after.startswith(before[: before.index("[[barrier]]")]) and "[[15, -30], [15, 30]]  # 仮の位置" in after, (
        after
    )
    assert "background_db = { day = 47 }" in after, after
    shown = []
    for position in range(panel.stage.maximum() + 1):
        panel.stage.setValue(position)
        shown.append(round(on_the_map(0, 80), 1))
    assert len(shown) == 3 and round(shown[0] - shown[1]) == 10 and shown[2] == shown[0], shown
    change("hoardings", lambda own, feature: own.changeAttributeValue(feature, own.fields().indexOf("height"), -3))
    assert run() is not None and layer("hoardings").selectedFeatureCount() == 1
    scenario.write_text(before, "utf-8")


def a_saved_project_goes_on_and_stale_results_are_marked():
    scenario, project = HERE / "old" / "site.toml", QgsProject.instance()
    before = scenario.read_text("utf-8")
    session.site = None
    session.open(scenario)
    assert run() is None and panel.stale.isHidden() and panel.margins.rowCount() == 1
    by_the_papers = level()
    assert project.write(str(HERE / "saved.qgz")) and not project.isDirty()
    shutil.copytree(HERE / "old", HERE / "copy" / "old")
    shutil.copy(HERE / "saved.qgz", HERE / "copy")
    assert iface.addProject(str(HERE / "copy" / "saved.qgz"))
    settle()
    assert session.site.scenario == HERE / "copy" / "old" / "site.toml", session.site.scenario
    scenario.write_text(before.replace("lwa_db = 108", "lwa_db = 118"), "utf-8")
    project.clear()
    assert session.site is None and iface.addProject(str(HERE / "saved.qgz"))
    wait(lambda: not panel.stale.isHidden())
    assert layer("hoardings").featureCount() == 1 and panel.margins.rowCount() == 0

    scenario.write_text(before.replace("[10, 30]", "[10, 40]"), "utf-8")
    change("hoardings", lambda own, feature: own.translateFeature(feature, 5, 0))
    assert "site.toml" in run().text.text() and "[[10, -30], [10, 40]]" in scenario.read_text("utf-8")
    scenario.write_text(before, "utf-8")
    session.open(scenario)
    QTest.keyClick(panel.method, Qt.Key.Key_Down)
    assert run() is None and "ISO 9613-2" in panel.metric.currentText() and abs(level() - by_the_papers) > 0.5
    scenario.write_text(before, "utf-8")


def the_panel_opens_on_the_worst_case():
    scenario = HERE / "periods" / "site.toml"
    scenario.parent.mkdir()
    limits = "limit = [{ standard = 'environment-b-day' }, { standard = 'environment-b-night' }]"
    stages = "stage = [{ id = 'd', period = 'day' }, { id = 'n', period = 'night', set.m.lwa_db = 102 }]"
    machine = "unit = [{ id = 'm', point = [0, 0], height = 1.2, lwa_db = 104, delta_l_db = 5 }]"
    house = "receiver = [{ id = 'h', point = [100, 0] }]"
    head = "crs = 'EPSG:6674'\ngrid = { extent = [-50, -50, 150, 50] }"
    scenario.write_text("\n".join([head, limits, stages, machine, house, "[propagation]\n"]), "utf-8")
    session.open(scenario)
    assert run() is None, session.dialog.text.text()

    def row():
        return [panel.margins.item(0, column).text() for column in range(6)]

    assert (panel.view().stage, panel.view().metric) == ("n", "laeq")
    panel.stage.setValue(2)
    assert panel.view().stage == "envelope/day" and row() == ["h", "56.0", "56.0", "55", "-1.0", "d"], row()
    panel.stage.setValue(4)
    assert panel.view().stage == "envelope" and row() == ["h", "56.0", "54.0", "45", "-9.0", "n"], row()
    picture(iface.mainWindow(), "envelope")
    assert panel.ground.currentData() == "paved"
    QTest.keyClick(panel.ground, Qt.Key.Key_Down)
    assert 'ground = "bare"' in scenario.read_text("utf-8") and not panel.stale.isHidden()


def an_edit_during_a_run_marks_its_results():
    session.open(HERE / "old" / "site.toml")
    panel.run.click()
    change("hoardings", lambda own, feature: own.translateFeature(feature, 1, 0))
    wait(lambda: session.call is None)
    assert not panel.stale.isHidden() and panel.margins.rowCount() == 0
    assert run() is None and panel.stale.isHidden()


def processing_and_the_layout():
    import processing

    given = {"SCENARIO": str(HERE / "old" / "site.toml"), "OUTPUT": str(HERE / "batch")}
    assert Path(processing.run("yamabiko:run", given)["RECEIVERS"]).is_file()
    assert "EPSG" in processing.run("yamabiko:check", given)["SUMMARY"] or QgsApplication.locale() == "ja"
    assert "[[barrier]]" in processing.run("yamabiko:plan", {**given, "BARRIER": "wall"})["SUMMARY"]
    maps = {"BEFORE": str(HERE / "batch/loud/laeq.tif"), "AFTER": str(HERE / "batch/quiet/laeq.tif")}
    assert "-10.00" in processing.run("yamabiko:diff", {**maps, "OUTPUT": "TEMPORARY_OUTPUT"})["SUMMARY"]
    dialog = processing.createAlgorithmDialog("yamabiko:plan")
    dialog.show()
    picture(dialog, "processing")
    dialog.close()

    project = QgsProject()
    assert project.read(str(HERE / "現場 1" / "out" / "project.qgs"))
    page = QgsLayoutExporter(project.layoutManager().printLayouts()[0]).renderPageToImage(0, QSize(), 120)
    page.save(str(HERE / "layout.png"))
    assert len({page.pixel(x, y) for x in range(100, 1000, 9) for y in range(100, 900, 9)}) > 100


def the_released_algorithms_keep_their_names():
    for name, old in json.loads((HERE / "released" / "processing.json").read_text()).items():
        algorithm = QgsApplication.processingRegistry().algorithmById(name)
        parameters = {parameter.name(): parameter for parameter in algorithm.parameterDefinitions()}
        assert {key: parameters[key].type() for key in old["parameters"]} == {
            key: parameter["type"] for key, parameter in old["parameters"].items()
        }, name
        required = {key for key, parameter in parameters.items() if not parameter.flags() & parameter.FlagOptional}
        assert required <= {key for key, parameter in old["parameters"].items() if not parameter["is_optional"]}, name
        outputs = {output.name(): output.type() for output in algorithm.outputDefinitions()}
        assert old["outputs"].items() <= outputs.items(), name


def a_released_project_opens_whole_and_runs():
    site = HERE / "released" / "site"
    QgsProject.instance().clear()
    assert iface.addProject(str(site / "saved.qgz"))
    wait(lambda: session.site is not None and session.call is None)
    assert session.site.scenario == site / "scenario.toml"
    counts = {description["name"]: drawn.featureCount() for drawn, description in session.site.layers()}
    assert counts.pop("machines") == 2 and list(counts.values()).count(1) == 14, counts
    stored = level()
    assert run() is None and level() == stored and panel.margins.rowCount() == 2


def a_missing_program():
    import processing

    QgsSettings().setValue("yamabiko/program", str(HERE / "nowhere"))
    assert "nowhere" in run().text.text()
    picture(session.dialog, "missing")
    QgsSettings().remove("yamabiko/program")
    os.environ["PATH"] = str(HERE)
    assert "yamabiko" in run().text.text() and panel.run.isEnabled()
    try:
        processing.run("yamabiko:check", {"SCENARIO": str(HERE / "old" / "site.toml")})
    except QgsProcessingException as error:
        assert "yamabiko" in str(error)
    else:
        raise AssertionError("the algorithm found a program")


def main():
    global session, panel
    try:
        qgis.utils.showException = lambda *fault, **_: raised.append("".join(traceback.format_exception(*fault[:3])))
        iface.mainWindow().resize(1400, 880)
        pyplugin_installer.instance().installFromZipFile(str(HERE / "plugin.zip"))
        session = qgis.utils.plugins["yamabiko"].session
        panel = session.panel
        iface.messageBar().clearWidgets()
        iface.mainWindow().findChild(QDockWidget, "Browser").hide()
        make_a_site()
        draw_a_hoarding_and_see_the_level_fall()
        explain_and_preview()
        an_error_selects_the_feature_or_the_cell()
        cancel()
        open_a_scenario_and_keep_its_comments()
        a_saved_project_goes_on_and_stale_results_are_marked()
        a_drag_is_saved_though_the_program_has_died()
        an_edit_during_a_run_marks_its_results()
        the_panel_opens_on_the_worst_case()
        processing_and_the_layout()
        the_released_algorithms_keep_their_names()
        a_released_project_opens_whole_and_runs()
        a_missing_program()
        assert qgis.utils.unloadPlugin("yamabiko") and not raised, raised
        (HERE / "outcome.txt").write_text("ok")
    except BaseException:
        (HERE / "outcome.txt").write_text("\n".join([traceback.format_exc(), *raised]), "utf-8")
        iface.mainWindow().grab().save(str(HERE / "failure.png"))
    # QGIS would ask whether to save the project.
    os._exit(0)


QTimer.singleShot(0, main)
