"""The dialog for an error: what is wrong, and the line or the cell where it stands."""

from __future__ import annotations

import csv
from pathlib import Path

from qgis.core import NULL, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .program import Failure
from .words import say

# How many rows are shown before and after the one at fault.
AROUND = 8


class Fault(QDialog):
    def __init__(self, failure: Failure, file: Path | None, parent: QWidget) -> None:
        """`file` is the one to show a part of."""
        super().__init__(parent)
        self.setWindowTitle("yamabiko")
        self.setMinimumWidth(640)
        self.text, self.table = QLabel(str(failure)), QTableWidget()
        self.text.setTextFormat(Qt.TextFormat.PlainText)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setWordWrap(True)
        buttons, layout = QDialogButtonBox(QDialogButtonBox.StandardButton.Close), QVBoxLayout(self)
        buttons.rejected.connect(self.reject)
        layout.addWidget(self.text)
        number = int(failure.place.get("row") or failure.place.get("line") or 0)
        if file is not None and file.is_file() and number:
            self._fill(_rows(file, failure.place), number, failure.place)
            layout.addWidget(self.table)
            opener = buttons.addButton(say("qgis-open-file", name=file.name), QDialogButtonBox.ButtonRole.ActionRole)
            opener.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(file))))
        layout.addWidget(buttons)

    def _fill(self, rows: dict[int, list[str]], number: int, place: dict[str, str]) -> None:
        shown, table = [row for row in rows if abs(row - number) <= AROUND], self.table
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setRowCount(len(shown))
        table.setColumnCount(max((len(rows[row]) for row in shown), default=0))
        letters = [_letters(column) for column in range(table.columnCount())]
        table.setHorizontalHeaderLabels(letters)
        table.setVerticalHeaderLabels([str(row) for row in shown])
        for index, row in enumerate(shown):
            for column, text in enumerate(rows[row]):
                table.setItem(index, column, QTableWidgetItem(text))
        table.resizeColumnsToContents()
        headings = next((row for row in rows.values() if place.get("field") in row), [])
        letter = _letters(headings.index(place["field"])) if headings else place.get("column")
        if number in shown and letter in letters:
            table.setCurrentCell(shown.index(number), letters.index(letter))
        elif number in shown:
            table.selectRow(shown.index(number))


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _rows(file: Path, place: dict[str, str]) -> dict[int, list[str]]:
    """By the numbers that a spreadsheet or an editor gives them."""
    if file.suffix.lower() in (".xlsx", ".xlsm", ".xls"):
        sheet = f"|layername={place['sheet']}" if "sheet" in place else ""
        layer = QgsVectorLayer(f"{file}{sheet}|option:HEADERS=DISABLE", "", "ogr")
        rows = {row.id(): ["" if cell == NULL else str(cell) for cell in row] for row in layer.getFeatures()}
        # An older GDAL takes the first row for headings, whatever it is told.
        return rows if 1 in rows else {1: layer.fields().names(), **rows}
    content = file.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp932", "replace")
    lines = text.splitlines()
    delimiter = max(",\t;", key=text.count)
    return dict(enumerate(csv.reader(lines, delimiter=delimiter) if "row" in place else ([line] for line in lines), 1))
