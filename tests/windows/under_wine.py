"""The Windows zips under Wine, beside the Linux program: under_wine.py LINUX_PROGRAM"""

import csv
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LINUX = Path(sys.argv.pop()).resolve()
SCRATCH = tempfile.TemporaryDirectory()
HOME = Path(SCRATCH.name) / "山彦 の 現場"
PACKAGE = HOME / "yamabiko"
OTHERS = Path(SCRATCH.name) / "another gdal"
# As in a shell that QGIS has set up.
WINE = {
    **os.environ,
    "WINEPREFIX": str(ROOT / "target" / "windows" / "wine"),
    "WINEDEBUG": "-all",
    # Wine's own C runtime must not stand in for one that the package lacks.
    "WINEDLLOVERRIDES": "mscoree,mshtml=;vcruntime140,vcruntime140_1=n",
    "LC_ALL": "C.UTF-8",
    **dict.fromkeys(["PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"], f"Z:{OTHERS}"),
}
SMALL = """crs = "EPSG:6674"
language = "ja"
[grid]
extent = [-50, -50, 50, 50]
[contours]
formats = ["dxf", "shapefile"]
[[unit]]
id = "機械"
point = [0, 0]
height = 1.2
lwa_db = 108
delta_l_db = 5
[[receiver]]
id = "民家"
file = "予測 地点.csv"
"""


def setUpModule():
    zipfile.ZipFile(ROOT / "dist" / "yamabiko-windows-x64.zip").extractall(HOME)
    OTHERS.mkdir()
    (OTHERS / "proj.db").write_text("not a database")
    subprocess.run(
        ["wine", "wineboot", "--init"],
        env={**WINE, "WINEDLLOVERRIDES": "mscoree,mshtml="},
        check=True,
        capture_output=True,
    )
    compiler, system = "x86_64-w64-mingw32-gcc", Path(WINE["WINEPREFIX"]) / "drive_c" / "windows" / "system32"
    subprocess.run([compiler, "-shared", HERE / "prng.c", "-o", system / "bcryptprimitives.dll"], check=True)
    subprocess.run([compiler, "-municode", HERE / "hold.c", "-o", HOME / "hold.exe"], check=True)


def run(folder, *arguments, status=0, program=PACKAGE / "yamabiko.exe"):
    ran = subprocess.run(["wine", program, *arguments], cwd=folder, env=WINE, capture_output=True, encoding="utf-8")
    assert ran.returncode == status, (ran.returncode, ran.stdout, ran.stderr)
    return ran


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


class Package(unittest.TestCase):
    def small(self):
        folder = Path(tempfile.mkdtemp(dir=HOME))
        (folder / "条件.toml").write_bytes(SMALL.replace("\n", "\r\n").encode("cp932"))
        (folder / "予測 地点.csv").write_bytes("名称,東距,北距\r\n髙橋宅①,１００,0\r\n".encode("cp932"))
        return folder

    def test_the_demo_has_the_levels_of_linux_and_japanese_sheets_and_resumes(self):
        scenario = "scenarios/demo/ja/valley.toml"
        ran = run(PACKAGE, "run", scenario.replace("/", "\\"), "--out", "結果 1")
        self.assertNotIn("font", ran.stderr)
        subprocess.run(
            [LINUX, "run", scenario, "--out", "linux", "--outputs", "rasters,receivers", "--quiet"],
            cwd=PACKAGE,
            check=True,
        )
        windows, linux = PACKAGE / "結果 1", PACKAGE / "linux"
        for name in ["receivers.csv", "assessment.csv", "measures.csv"]:
            self.assertEqual(rows(windows / name), rows(linux / name))
        for raster in linux.glob("0[47]*/*[^ny].tif"):
            compare = [
                LINUX,
                "diff",
                raster,
                windows / raster.relative_to(linux),
                "--out",
                HOME / "d.tif",
                "--language",
                "en",
            ]
            self.assertRegex(subprocess.check_output(compare, text=True), r"from [+-]0\.0[01] to [+-]0\.0[01] dB")
        sheet = windows / "maps" / "04夜_laeq.pdf"
        self.assertIn("平面直角座標系", subprocess.check_output(["pdftotext", sheet, "-"], text=True))
        self.assertIn("NotoSansJP", subprocess.check_output(["pdffonts", sheet], text=True))
        shutil.copy(sheet.with_suffix(".png"), ROOT / "target" / "windows" / "sheet.png")

        (windows / "04夜" / "blast_lf.tif").unlink()
        run(PACKAGE, "run", scenario, "--out", "結果 1")
        work = json.loads((windows / "run.json").read_text("utf-8"))["work"]
        self.assertEqual([work["files_written"], work["fields_computed"]], [1, 1])

    def test_cp932_files_by_a_full_path_and_every_format(self):
        folder = self.small()
        run(HOME, "run", "Z:" + str(folder / "条件.toml").replace("/", "\\"), "--out", f"Z:{folder}/結果")
        first = rows(folder / "結果" / "receivers.csv")[0]
        self.assertEqual([first["receiver"], first["level_db"]], ["髙橋宅①", "60.00"])
        for name in ["contours/base_laeq.dxf", "contours/base_laeq.shp", "contours.gpkg", "assessment.docx"]:
            self.assertTrue((folder / "結果" / name).is_file(), name)

    def test_a_result_that_is_held_open_gets_a_clear_message_and_nothing_is_lost(self):
        folder = self.small()
        run(folder, "run", "条件.toml", "--out", "out")
        for number, name in enumerate(["results.xlsx", "base/laeq.tif", "contours.gpkg"]):
            before = (folder / "out" / name).read_bytes()
            (folder / "条件.toml").write_text(SMALL.replace("108", str(100 + number)), "utf-8")
            hold = ["wine", HOME / "hold.exe", f"out/{name}"]
            with subprocess.Popen(hold, cwd=folder, env=WINE, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
                self.assertEqual(holder.stdout.readline().strip(), b"held")
                error = run(folder, "run", "条件.toml", "--out", "out", "--language", "en", status=1).stderr
                self.assertRegex(error, f"{name} cannot be replaced: another program, such as Excel or QGIS")
                self.assertEqual((folder / "out" / name).read_bytes(), before)
            run(folder, "run", "条件.toml", "--out", "out")
            self.assertEqual(rows(folder / "out" / "receivers.csv")[0]["level_db"], f"{52 + number}.00")
            self.assertEqual([*(folder / "out").glob("**/*kept*"), *(folder / "out").glob("INCOMPLETE*")], [])

    def test_a_scenario_reads_local_files_only(self):
        folder = self.small()
        with socket.create_server(("127.0.0.1", 0)) as server:
            address = f"http://127.0.0.1:{server.getsockname()[1]}/dem.tif"
            source = f"<SimpleSource><SourceFilename>/vsicurl/{address}</SourceFilename></SimpleSource>"
            band = f"<VRTRasterBand band='1'>{source}</VRTRasterBand>"
            (folder / "dem.vrt").write_text(f"<VRTDataset rasterXSize='9' rasterYSize='9'>{band}</VRTDataset>")
            for name in [address, f"/vsicurl/{address}", "dem.vrt"]:
                (folder / "s.toml").write_text(f"{SMALL}[terrain]\nfile = '{name}'\n", "utf-8")
                self.assertIn("not a local file", run(folder, "check", "s.toml", "--language", "en", status=2).stderr)
            server.setblocking(False)
            self.assertRaises(BlockingIOError, server.accept)

    def test_the_program_in_the_plugin_makes_and_runs_a_site(self):
        zipfile.ZipFile(ROOT / "dist" / "yamabiko-qgis.zip").extractall(HOME / "plugins")
        program, dem = HOME / "plugins/yamabiko/program/yamabiko.exe", "yamabiko/scenarios/demo/valley.tif"
        run(
            HOME,
            "init",
            "新しい 現場",
            "--layers",
            "--dem",
            dem,
            "--portal=10890,-19162",
            "--language=ja",
            program=program,
        )
        ran = run(
            HOME,
            "--events",
            "run",
            "新しい 現場/scenario.toml",
            "--out=新しい 現場/out",
            "--outputs=qgis",
            program=program,
        )
        self.assertIn("progress", {json.loads(line)["event"] for line in ran.stderr.splitlines()})
        self.assertTrue((HOME / "新しい 現場" / "out" / "project.qgs").is_file())

    def test_every_library_has_its_licence(self):
        index = (PACKAGE / "licences" / "README.txt").read_text("utf-8")
        for library in PACKAGE.glob("*.dll"):
            self.assertIn(f"{library.name}: ", index)


if __name__ == "__main__":
    unittest.main()
