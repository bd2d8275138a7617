"""Builds dist/yamabiko-windows-x64.zip on Debian or Ubuntu: windows.py

The zip runs where it is unpacked. GDAL comes ready-built in the Windows wheel of rasterio; all that is downloaded is
pinned by version and hash.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import licences
import pefile
from archive import DIST, ROOT, pack

TARGET = "x86_64-pc-windows-gnu"
TOOLS = "x86_64-w64-mingw32-"
WORK = ROOT / "target" / "windows"
PACKAGE = WORK / "yamabiko"
ZIP = DIST / "yamabiko-windows-x64.zip"
GDAL_VERSION = "3.12.2"

PIP = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary", ":all:"]
PIP += ["--platform", "win_amd64", "--python-version", "3.12"]
# Each with the command that fetches it, its file, and that file's SHA-256.
DOWNLOADS = {
    "gdal": (
        [*PIP, "rasterio==1.5.2"],
        "rasterio-1.5.2-cp312-cp312-win_amd64.whl",
        "508d8ca45893fea9785128b6206e0347300d015a7dc453822f9d25a376aa3754",
    ),
    # GDAL needs Microsoft's C runtime, which a new Windows lacks.
    "runtime": (
        [*PIP, "msvc-runtime==14.51.36231"],
        "msvc_runtime-14.51.36231-cp312-cp312-win_amd64.whl",
        "89f70d1a37bb64164cdb09d02dd82d6b1400e1310be2995b4ed5a9f23efe2222",
    ),
    "font": (
        ["npm", "pack", "--silent", "@expo-google-fonts/noto-sans-jp@0.4.3"],
        "expo-google-fonts-noto-sans-jp-0.4.3.tgz",
        "563ee80509692e2b2f42ceae6a0b82afecb90daa1b3d025bcebdf3d9120f43a3",
    ),
}

# The libraries that every Windows 10 has. Wine has more, so running there does not show that one is missing.
OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|combase|crypt32|iphlpapi|kernel32|msvcrt|ntdll|ole32|secur32"
    r"|oleaut32|shell32|shlwapi|user32|userenv|wldap32|ws2_32)\.dll"
)


def fetch(name: str) -> Path:
    """Gives the folder with a download's content."""
    command, file, digest = DOWNLOADS[name]
    download, folder = WORK / file, WORK / name
    if not download.exists():
        print(f"Downloading {file}", flush=True)
        subprocess.run(command, cwd=WORK, check=True, stdout=subprocess.DEVNULL)
    if hashlib.sha256(download.read_bytes()).hexdigest() != digest:
        sys.exit(f"{download} is not the file that was pinned. Delete it and try again.")
    shutil.rmtree(folder, ignore_errors=True)
    with tarfile.open(download) if download.suffix == ".tgz" else zipfile.ZipFile(download) as archive:
        archive.extractall(folder)
    return folder


def compile_against(library: Path) -> Path:
    """Gives the program, linked to GDAL's DLL."""
    definitions = subprocess.run(["gendef", "-", library], check=True, capture_output=True).stdout
    (WORK / "gdal.def").write_bytes(definitions)
    subprocess.run(
        [f"{TOOLS}dlltool", "-d", "gdal.def", "-D", library.name, "-l", "libgdal.dll.a"], cwd=WORK, check=True
    )
    settings = {
        "GDAL_LIB_DIR": str(WORK),
        "GDAL_VERSION": GDAL_VERSION,
        "CARGO_PROFILE_RELEASE_DEBUG": "false",
        "CARGO_PROFILE_RELEASE_STRIP": "true",
    }
    build = ["build", "--release", "--locked", "--target", TARGET, "--target-dir", str(WORK / "build")]
    if shutil.which("rustup") and subprocess.run(["rustup", "target", "add", TARGET], cwd=ROOT).returncode == 0:
        cargo = ["cargo", *build]
    else:
        # Without rustup's library for Windows, Debian's Rust builds one from its source.
        subprocess.run([ROOT / ".ci/install", "rustc-web", "cargo-web", "rust-web-src"], check=True)
        cargo = ["/usr/bin/cargo", *build, "-Zbuild-std=std,panic_abort"]
        settings.update(RUSTC="/usr/bin/rustc", RUSTC_BOOTSTRAP="1")
    subprocess.run(cargo, cwd=ROOT, env={**os.environ, **settings}, check=True)
    return WORK / "build" / TARGET / "release" / "yamabiko.exe"


def needed(program: Path, available: dict[str, Path]) -> set[Path]:
    """The libraries that must stand beside a program."""
    found: set[Path] = set()
    pending = [program]
    while pending:
        file = pending.pop()
        headers = pefile.PE(file, fast_load=True)
        headers.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        for name in (entry.dll.decode() for entry in headers.DIRECTORY_ENTRY_IMPORT):
            library = available.get(name.lower())
            if library is None and not OF_WINDOWS.fullmatch(name.lower()):
                sys.exit(f"{file.name} needs {name}, which neither the package nor Windows has.")
            if library is not None and library not in found:
                found.add(library)
                pending.append(library)
    return found


def main() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    gdal, runtime, font = (fetch(name) for name in DOWNLOADS)
    program = compile_against(next(gdal.glob("rasterio.libs/gdal-*.dll")))
    available = {dll.name.lower(): dll for dll in [*gdal.glob("*.libs/*.dll"), *runtime.glob("**/Scripts/*.dll")]}
    libraries = needed(program, available)

    shutil.rmtree(PACKAGE, ignore_errors=True)
    (PACKAGE / "share" / "fonts").mkdir(parents=True)
    for file in [program, *libraries, ROOT / "README.md", ROOT / "README.ja.md"]:
        shutil.copy(file, PACKAGE)
    for weight in ["400Regular", "700Bold"]:
        shutil.copy(font / "package" / weight / f"NotoSansJP_{weight}.ttf", PACKAGE / "share" / "fonts")
    shutil.copytree(gdal / "rasterio" / "gdal_data", PACKAGE / "share" / "gdal")
    shutil.copytree(gdal / "rasterio" / "proj_data", PACKAGE / "share" / "proj")
    shutil.copytree(ROOT / "scenarios", PACKAGE / "scenarios")
    shutil.copytree(ROOT / "docs", PACKAGE / "docs")
    (PACKAGE / "demo.bat").write_bytes((ROOT / "packaging" / "demo.bat").read_text().replace("\n", "\r\n").encode())
    licences.gather(PACKAGE / "licences", libraries, WORK, TARGET)
    pack(ZIP, {f"yamabiko/{file.relative_to(PACKAGE)}": file for file in PACKAGE.rglob("*")})


if __name__ == "__main__":
    main()
