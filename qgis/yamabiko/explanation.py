"""The dialog that explains a level: its terms, and its paths in section and in plan."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFontDatabase, QPixmap
from qgis.PyQt.QtWidgets import QDialog, QLabel, QPlainTextEdit, QScrollArea, QSplitter, QVBoxLayout, QWidget

from .words import say


class Explanation(QDialog):
    def __init__(self, terms: str, picture: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(say("qgis-explain"))
        self.resize(960, 760)
        self.terms = QPlainTextEdit(terms)
        self.terms.setReadOnly(True)
        self.terms.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        # The columns line up only where a Japanese character is twice as wide as a Latin one.
        font.setFamilies(["BIZ UDGothic", "MS Gothic", "Osaka-Mono", "Noto Sans Mono CJK JP", font.family()])
        self.terms.setFont(font)
        self.drawing, scroller, halves = QLabel(), QScrollArea(), QSplitter(Qt.Orientation.Vertical)
        pixels = QPixmap(str(picture))
        pixels.setDevicePixelRatio(2)
        self.drawing.setPixmap(pixels)
        scroller.setWidget(self.drawing)
        halves.addWidget(self.terms)
        halves.addWidget(scroller)
        halves.setSizes([300, 460])
        QVBoxLayout(self).addWidget(halves)
