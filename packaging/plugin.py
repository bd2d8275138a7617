"""Builds the QGIS plugin's zip: plugin.py ZIP [PROGRAM_FOLDER]

With the folder of the Windows package, the plugin carries that program.
"""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

from archive import ROOT, pack

# What the plugin does not need of the package.
NEEDLESS = {"docs", "scenarios", "demo.bat", "README.md", "README.ja.md"}


def main(path: Path, program: Path | None = None) -> None:
    source = ROOT / "qgis" / "yamabiko"
    members = {file.name: file for file in source.iterdir()}
    members.update({f"words/{file.name}": file for file in (ROOT / "data" / "words").iterdir()})
    members.update({file.name: file for file in ROOT.glob("LICENSE*")})
    if program:
        files = (file.relative_to(program) for file in program.rglob("*"))
        members.update({f"program/{file}": program / file for file in files if file.parts[0] not in NEEDLESS})
    version = re.findall(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)[0]
    with tempfile.TemporaryDirectory() as scratch:
        metadata = members["metadata.txt"] = Path(scratch) / "metadata.txt"
        metadata.write_bytes((source / metadata.name).read_bytes().replace(b"@VERSION@", version.encode()))
        pack(path, {f"yamabiko/{name}": file for name, file in members.items()})


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
