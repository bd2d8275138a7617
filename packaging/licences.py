"""The licences of all that the Windows package carries. Anything without one stops the build."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from archive import ROOT

# rasterio's wheel holds GDAL's libraries without their licences. Debian's package of each has its notice.
DEBIAN = {
    "freexl": "libfreexl1",
    "gdal": "libgdal-dev",
    "geos": "libgeos-dev",
    "geos_c": "libgeos-dev",
    "geotiff": "libgeotiff-dev",
    "gif": "libgif-dev",
    "hdf5": "libhdf5-dev",
    "hdf5_hl": "libhdf5-dev",
    "jpeg62": "libjpeg62-turbo",
    "json-c": "libjson-c-dev",
    "lerc": "liblerc-dev",
    "libcrypto": "openssl",
    "libcurl": "libcurl4",
    "libexpat": "libexpat1",
    "liblzma": "liblzma5",
    "libpng16": "libpng-dev",
    "libpq": "libpq5",
    "libsharpyuv": "libwebp-dev",
    "libssl": "openssl",
    "libwebp": "libwebp-dev",
    "libxml2": "libxml2",
    "minizip": "libminizip-dev",
    "netcdf": "libnetcdf-dev",
    "openjp2": "libopenjp2-7",
    "pcre2": "libpcre2-8-0",
    "proj_9": "libproj-dev",
    "qhull_r": "libqhull-dev",
    "spatialite": "libspatialite-dev",
    "sqlite3": "libsqlite3-0",
    "szip": "libaec-dev",
    "tiff": "libtiff-dev",
    "tinyxml2": "libtinyxml2-dev",
    "zlib1": "zlib1g",
    "zstd": "libzstd1",
}
# Those that are linked into the program.
LINKED = ["mingw-w64-common", "gcc-mingw-w64-base"]
MICROSOFT = ["msvcp140", "vcruntime140", "vcruntime140_1"]
# Debian has no package of it.
ICONV = "GNU libiconv, copyright the Free Software Foundation, under common/LGPL-2.1"

PREFACE = """What this package carries, and where its licence stands.

yamabiko is under LICENSE-MIT or LICENSE-APACHE, at your choice.
The libraries are those of rasterio 1.5.2 for Windows, unchanged; you may replace any with another build.
Their notices are those that Debian gives for the same libraries, and each says where the source is. A notice that
points to /usr/share/common-licenses means the folder common. The source of GNU libiconv is at gnu.org.

"""


def gather(folder: Path, libraries: set[Path], downloads: Path, target: str) -> None:
    for part in ("libraries", "crates"):
        (folder / part).mkdir(parents=True)
    shutil.copytree("/usr/share/common-licenses", folder / "common")
    own = {
        "LICENSE-MIT": ROOT / "LICENSE-MIT",
        "LICENSE-APACHE": ROOT / "LICENSE-APACHE",
        "noto-sans-jp.txt": downloads / "font" / "package" / "LICENSE_FONT",
        "microsoft.txt": next((downloads / "runtime").glob("*.dist-info/licenses/LICENSE")),
        "rasterio.txt": next((downloads / "gdal").glob("*.dist-info/licenses/LICENSE.txt")),
        "gdal-data.txt": downloads / "gdal" / "rasterio" / "gdal_data" / "LICENSE.TXT",
    }
    for name, file in own.items():
        shutil.copy(file, folder / name)
    lines = [f"{library.name}: {_of_library(library, folder)}" for library in sorted(libraries)]
    lines += [f"yamabiko.exe, its C runtime: {_of_package(package, folder)}" for package in LINKED]
    lines += ["yamabiko.exe, Rust's standard library: LICENSE-MIT or LICENSE-APACHE, the Rust Project Developers"]
    lines += ["share/fonts: noto-sans-jp.txt", "share/gdal: gdal-data.txt", "share/proj: libraries/libproj-dev.txt"]
    text = PREFACE + "\n".join([*lines, *_of_crates(folder, target)]) + "\n"
    (folder / "README.txt").write_bytes(text.replace("\n", "\r\n").encode())


def _of_library(library: Path, folder: Path) -> str:
    name = re.sub(r"(-\d+)?(-x64)?-[0-9a-f]{32}$", "", library.stem.lower())
    if name in MICROSOFT:
        return "microsoft.txt"
    if name == "iconv":
        return ICONV
    if name not in DEBIAN:
        sys.exit(f"No licence is known for {library.name}. Add it to {__file__}.")
    return _of_package(DEBIAN[name], folder)


def _of_package(package: str, folder: Path) -> str:
    notice = Path("/usr/share/doc") / package / "copyright"
    if not notice.exists():
        subprocess.run([ROOT / ".ci/install", package], check=True)
    shutil.copy(notice, folder / "libraries" / f"{package}.txt")
    return f"libraries/{package}.txt"


def _of_crates(folder: Path, target: str) -> list[str]:
    def cargo(*arguments: str) -> str:
        return subprocess.run(
            ["cargo", *arguments, "--locked"], cwd=ROOT, check=True, capture_output=True, text=True
        ).stdout

    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    used = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]
    lines = []
    for crate in (crate for crate in packages if (crate["name"], crate["version"]) in used and crate["source"]):
        name, files = f"{crate['name']}-{crate['version']}", sorted(Path(crate["manifest_path"]).parent.iterdir())
        if not crate["license"]:
            sys.exit(f"The crate {name} states no licence.")
        texts = [f.read_bytes() for f in files if f.is_file() and re.match("licen[cs]e|copying|notice", f.name.lower())]
        notice = f"{name} is under {crate['license']}. {', '.join(crate['authors'])}\n{crate['repository'] or ''}\n"
        standard = [] if texts else [b"It comes without the text; see LICENSE-MIT, LICENSE-APACHE and common.\n"]
        (folder / "crates" / f"{name}.txt").write_bytes(b"\n".join([notice.encode(), *texts, *standard]))
        lines.append(f"yamabiko.exe, {name} ({crate['license']}): crates/{name}.txt")
    return lines
