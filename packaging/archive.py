"""Writing a zip whose bytes depend on its content alone."""

from __future__ import annotations

import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"


def pack(path: Path, members: dict[str, Path]) -> None:
    """Folders among the members are passed over."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".part")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, file in sorted(members.items()):
            if file.is_file():
                entry = zipfile.ZipInfo(name, date_time=(2000, 1, 1, 0, 0, 0))
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED)
    draft.replace(path)
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB)")
