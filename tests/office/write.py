"""Writes the files in `files/` with other programs, in the ways that offices do. `make office-files` runs it.

All lie round the origin of EPSG:6674. The tests in `tests/program` say what each must give.
"""

import datetime
import json
import os
import subprocess
import tempfile
import zipfile
from pathlib import Path

import ezdxf
import laspy
import numpy
import openpyxl
from openpyxl.styles import Font

WALL = [(20, -50), (20, 50)]
ELSEWHERE = [(60, -50), (60, 50)]


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def drawing(version="R2000", units=6):
    document = ezdxf.new(version, units=units)
    return document, document.modelspace()


def drawings():
    # One wall, drawn twice, among things that are not there for the drafter.
    document, space = drawing()
    on = {"layer": "仮囲い"}
    space.add_lwpolyline(WALL, dxfattribs=on)
    space.add_line(*reversed(WALL), dxfattribs=on)
    space.add_line(*ELSEWHERE, dxfattribs={**on, "invisible": 1})
    space.add_text("H=3.0", dxfattribs={**on, "insert": (50, 0)})
    space.add_aligned_dim(p1=(60, -50), p2=(60, 50), distance=1, dxfattribs=on).render()
    space.add_leader([(70, -9), (70, 9)], dxfattribs=on)
    document.layout("Layout1").add_line(*ELSEWHERE, dxfattribs=on)
    document.layers.add("old").freeze()
    document.layers.add("draft").off()
    space.add_line(*ELSEWHERE, dxfattribs={"layer": "draft"})
    document.blocks.new("former").add_line(*ELSEWHERE, dxfattribs=on)
    space.add_blockref("former", (0, 0), dxfattribs={"layer": "old"})
    document.saveas("escapes.dxf")
    document.saveas("binary.dxf", fmt="bin")
    document.encoding = "cp932"
    document.saveas("cp932.dxf")

    # The same wall from a turned, scaled and mirrored block within a block.
    document, space = drawing()
    document.blocks.new("panel", base_point=(1, 1)).add_line((1, 1), (11, 1))
    document.blocks.new("fence").add_blockref("panel", (-5, -50), dxfattribs={"rotation": 90, "xscale": 10})
    space.add_blockref("fence", (15, 0), dxfattribs={"xscale": -1, "layer": "wall"})
    document.saveas("blocks.dxf")

    document, space = drawing()
    space.add_spline([WALL[0], (20, 0), WALL[1]])
    document.saveas("spline.dxf")

    for name, factor, units in [("mm", 1000, 4), ("claims-mm", 1, 4), ("unitless-mm", 1000, 0)]:
        document, space = drawing("R12" if units == 0 else "R2000", units)
        space.add_line(*[(x * factor, y * factor) for x, y in WALL])
        document.saveas(f"{name}.dxf")

    # Two hatched houses in one block, one of loose lines with a gap of 1 mm, and one on a second layer.
    document, space = drawing()
    block = document.blocks.new("hamlet")
    for outline in [box(20, -9, 30, 9), box(20, 40, 30, 60)]:
        block.add_lwpolyline(outline, close=True)
        block.add_hatch().paths.add_polyline_path(outline)
    space.add_blockref("hamlet", (0, 0), dxfattribs={"layer": "houses"})
    corners = box(20, -60, 30, -40)
    for start, end in zip(corners, [*corners[1:], (20.001, -60)], strict=True):
        space.add_line(end, start, dxfattribs={"layer": "houses"})
    space.add_lwpolyline(box(-30, -9, -20, 9), close=True, dxfattribs={"layer": "sheds"})
    space.add_lwpolyline(box(-9, 20, 9, 30), close=True, dxfattribs={"layer": "ponds"})
    document.saveas("houses.dxf")

    # Receivers as a symbol with attributes, and as a circle.
    document, space = drawing("R2013")
    mark = document.blocks.new("mark")
    mark.add_circle((0, 0), 2)
    mark.add_line((-3, 0), (3, 0))
    for name, height, at in [("民家A", "4.2", (100, 0)), ("民家B", "", (0, 50))]:
        insert = space.add_blockref("mark", at)
        insert.add_attrib("名称", name)
        insert.add_attrib("高さ", height)
    space.add_circle((-10, 0), 1)
    document.saveas("symbols.dxf")

    # A machine as a block with a constant attribute, and one as loose circles with a cross and a point.
    document, space = drawing()
    machine = document.blocks.new("machine")
    machine.add_point((0, 0))
    machine.add_attdef("PWL", text="115", dxfattribs={"flags": 2})
    space.add_blockref("machine", (0, 0))
    for radius in [1, 6]:
        space.add_circle((0, 30), radius)
    space.add_line((-1.5, 30), (1.5, 30))
    space.add_line((0, 28.5), (0, 31.5))
    space.add_point((0, 30))
    document.saveas("machines.dxf")

    # Break lines in millimetres with their elevations in metres, and a line that has none.
    document, space = drawing(units=4)
    for x in [-40, 60, 140]:
        space.add_line(*[(1000 * x, 1000 * y, slope(x, y)) for y in [-40, 40]])
    space.add_line((71000, -30000), (71000, 30000))
    document.saveas("ground.dxf")


def book(name, rows, finish=None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    if finish:
        finish(workbook.active)
    workbook.save(name)


def workbooks():
    def machines(sheet):
        for cells in ["A1:H1", "A3:A4", "B3:C3", "D3:D4", "E3:E4", "F3:F4", "G3:G4", "H3:H4", "D6:D7"]:
            sheet.merge_cells(cells)
        sheet["F6"].number_format = "0%"
        sheet.row_dimensions[8].hidden = True
        for cell in sheet[9]:
            cell.font = Font(strike=True)
        sheet.column_dimensions["H"].hidden = True
        former = sheet.parent.create_sheet("旧", 0)
        former.append(["名称", "easting", "northing", "lwa_db", "台数", "高さ", "稼働率", "delta_l_db"])
        former.append(["old", 0, 0, 130, 1, 1, 1, 5])
        former.sheet_state = "hidden"

    rows = [
        ["表-1 建設機械の諸元"],
        [],
        ["名称", "座標", None, "パワー\nレベル※1", "稼働台数", "稼働率", "音源高さ", "delta_l_db"],
        [None, "X", "Y"],
        [None, "(m)", "(m)", "(dB)", "(台)", "(%)", "(mm)"],
        ["バックホウ", 0, 10, 105, "2台", 0.5, 1500, 20],
        ["バックホウ", 5, 0, None, "〃", 80, "－", 20],
        ["撤去済", 0, 0, 125, 1, 100, 1500],
        ["取りやめ", 0, 0, 125, 1, 100, 1500],
        ["※1 カタログ値による。"],
    ]
    book("machines.xlsx", rows, machines)

    day, time = datetime.date, datetime.time
    rows = [
        ["No.", "工程", "開始日", "開始時刻", "時間帯", "切羽距離\n（m）", "薬量 (kg)", "扉損失(dB)", "扉低周波損失"],
        [1, "掘削1", day(2027, 4, 1), time(22, 0), "夜間（22時～6時）", 100, 40, "－", "－"],
        [2, "掘削2", day(2027, 5, 1), time(22, 0), "〃", "1200 m", "同上", 15, 8],
        [3, "覆工", day(2027, 6, 1), time(8, 0), "昼夜", 1200, "－", "－"],
        [4, "休工", day(2027, 7, 1), time(8, 0), "昼間", 1200, 0, "－"],
        ["注）薬量は1発破あたり"],
    ]
    book("schedule.xlsx", rows)
    book("formula.xlsx", [["名称", "easting", "northing"], ["a", "=50*2", 0]])


def slope(x, y):
    return 100 + 0.1 * x + 0.05 * y


def surveys():
    x, y = (axis.ravel() for axis in numpy.meshgrid(numpy.arange(-30, 131, 8.0), numpy.arange(-30, 31, 6.0)))
    header = laspy.LasHeader(point_format=1, version="1.2")
    header.scales = [0.01] * 3
    cloud = laspy.LasData(header)
    # Each point of the ground has a tree beside it.
    cloud.x, cloud.y = numpy.append(x + 2, x), numpy.append(y + 2, y)
    cloud.z = numpy.append(slope(x, y) + 15, slope(x, y))
    cloud.classification = [5] * len(x) + [2] * len(x)
    cloud.write("ground.las")
    cloud.write("ground.laz")

    lines = [
        f"{'':6}{row + 1:4}" + "".join(f"{round(10 * slope(-38 + 4 * n, 38 - 4 * row)):5}" for n in range(45))
        for row in range(20)
    ]
    lines[0] = lines[0][:10] + "-1111" * 45
    Path("ground.lem").write_text("\r\n".join(lines) + "\r\n")
    header = {"測量年": 2024, "東西方向の点数": 45, "南北方向の点数": 20, "東西方向のデータ間隔": 4}
    header |= {"南北方向のデータ間隔": 4, "平面直角座標系番号": 6, "区画左下X座標": -4000, "区画左下Y座標": -4000}
    Path("ground.csv").write_text("".join(f"{key},{value}\r\n" for key, value in header.items()), "cp932")

    corners = box(-40, -40, 140, 40)
    points = "".join(f'<P id="{n + 1}">{y} {x} {slope(x, y)}</P>' for n, (x, y) in enumerate(corners))
    Path("ground.xml").write_text(
        '<?xml version="1.0" encoding="Shift_JIS"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">'
        '<CoordinateSystem horizontalDatum="JGD2011" horizontalCoordinateSystemName="6(X,Y)"/>'
        '<Units><Metric linearUnit="meter"/></Units><Surfaces><Surface name="現況"><Definition surfType="TIN">'
        f"<Pnts>{points}</Pnts><Faces><F>1 2 3</F><F>1 3 4</F></Faces></Definition></Surface></Surfaces></LandXML>",
        "cp932",
    )

    with tempfile.TemporaryDirectory() as scratch:
        plain = f"{scratch}/ground.tif"
        run("gdal_translate", "-a_srs", "EPSG:6674", "-ot", "Float32", grid(scratch, slope), plain)
        with zipfile.ZipFile("ground.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(plain, "納品/地形.tif")
        run("gdal_translate", "-ot", "Int32", "-scale", "0", "1", "0", "100", plain, "centimetres.tif")
        run("gdal_edit.py", "-units", "cm", "centimetres.tif")
        # Clipped to a narrower strip, with junk under the rest.
        junk = grid(scratch, lambda x, y: 300 if 40 < x < 60 else slope(x, y))
        run("gdalwarp", "-overwrite", "-s_srs", "EPSG:6674", "-srcnodata", "300", "-dstalpha", junk, "alpha.tif")
        run(
            "gdal_translate",
            "-b",
            "1",
            "-mask",
            "2",
            "--config",
            "GDAL_TIFF_INTERNAL_MASK",
            "YES",
            "alpha.tif",
            "mask.tif",
        )


def grid(folder, elevation):
    rows = (" ".join(f"{elevation(-38 + 4 * n, 38 - 4 * row):.2f}" for n in range(45)) for row in range(20))
    path = Path(folder, "grid.asc")
    path.write_text("ncols 45\nnrows 20\nxllcorner -40\nyllcorner -40\ncellsize 4\n" + "\n".join(rows))
    return str(path)


def run(*command):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def layers():
    def convert(name, features, *options):
        collection = [{"type": "Feature", "properties": keys, "geometry": shape} for keys, shape in features]
        with tempfile.NamedTemporaryFile("w", suffix=".geojson") as source:
            json.dump({"type": "FeatureCollection", "name": "features", "features": collection}, source)
            source.flush()
            Path(name).unlink(missing_ok=True)
            run("ogr2ogr", *(options or ["-a_srs", "EPSG:6674"]), name, source.name)

    def point(x, y):
        return {"type": "Point", "coordinates": [x, y]}

    def house(*sides):
        return {"type": "Polygon", "coordinates": [[*box(*sides), box(*sides)[0]]]}

    machines = [
        ({"name": "a", "lwa_db": 100.5, "count": 2, "enclosure_loss_db": 3.5}, point(0, 0)),
        ({"name": "b"}, point(0, 10)),
        ({"name": "c", "lwa_db": -9999.0, "count": None}, point(0, 20)),
        ({"name": "d", "lwa_db": 130.0}, None),
    ]
    for extension in ["gpkg", "shp", "geojson"]:
        convert(f"machines.{extension}", machines)
    convert("machines.fgb", machines, "-a_srs", "EPSG:6674", "-lco", "SPATIAL_INDEX=NO")
    convert("machines.kml", machines, "-s_srs", "EPSG:6674", "-t_srs", "EPSG:4326")
    with zipfile.ZipFile("machines.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("machines.kml", "doc.kml")
    convert("keyed.gpkg", [({"id": 17}, point(100, 0))], "-a_srs", "EPSG:6674", "-lco", "FID=id")

    houses = [
        ({"種別": "普通建物", "建物高さ(最高部)": 8.0}, house(20, 40, 30, 60)),
        ({"種別": "普通無壁舎", "建物高さ(最高部)": 8.0}, house(20, -9, 30, 9)),
    ]
    convert("houses.shp", houses, "-a_srs", "EPSG:6674", "-lco", "ENCODING=CP932")
    with zipfile.ZipFile("houses.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in sorted(Path().glob("houses.*")):
            if part.suffix not in [".zip", ".dxf"]:
                archive.write(part, f"建物/{part.name}")
                part.unlink()


os.chdir(Path(__file__).parent / "files")
drawings()
workbooks()
surveys()
layers()
