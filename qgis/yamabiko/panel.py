"""The panel's widgets. What they do is in `session`."""

from __future__ import annotations

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QListWidget,
    QProgressBar,
    QPushButton,
    QSlider,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .results import Margin, View
from .words import say

EXCEEDED = QColor("#ffc7ce")


class Panel(QgsDockWidget):
    view_chosen = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("yamabiko")
        self.setObjectName("yamabiko")
        self._views: list[View] = []
        self.new_site = QPushButton(say("qgis-new-site"))
        self.open_site = QPushButton(say("qgis-open"))
        self.program = QPushButton(say("qgis-program"))
        self.run = QPushButton(say("qgis-run"))
        self.cancel = QPushButton(say("qgis-cancel"))
        self.explain = QPushButton(say("qgis-explain"))
        self.explain.setToolTip(say("qgis-explain-tip"))
        self.explain.setCheckable(True)
        self.folder = QPushButton(say("qgis-show-folder"))
        self.preview = QCheckBox(say("qgis-preview"))
        self.status, self.stage_title = QLabel(say("qgis-begin")), QLabel()
        self.progress, self.metric, self.stage = QProgressBar(), QComboBox(), QSlider(Qt.Orientation.Horizontal)
        self.method = QComboBox()
        self.method.setToolTip(say("key-method"))
        self.stale = QLabel(say("qgis-changed"))
        self.stale.setStyleSheet(f"background: {EXCEEDED.name()}; color: black; padding: 4px")
        self.stale.hide()
        self.stage.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.stage.setPageStep(1)
        self.stage.setTracking(False)
        self.margins, self.warnings = QTableWidget(0, 4), QListWidget()
        self.margins.setHorizontalHeaderLabels([say("key-receiver"), say("level-db"), say("limit"), say("margin")])
        self.margins.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.margins.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.margins.verticalHeader().hide()
        self.warnings.setWordWrap(True)
        self.warnings.setAlternatingRowColors(True)
        for label in (self.status, self.stale, self.stage_title):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)

        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        for buttons in (
            [self.new_site, self.open_site, self.folder, self.program],
            [self.run, self.cancel, self.explain],
        ):
            row = QHBoxLayout()
            for button in buttons:
                row.addWidget(button)
            column.addLayout(row)
        for widget in (self.method, self.preview, self.status, self.progress, self.stale):
            column.addWidget(widget)
        for widget in (self.metric, self.stage_title, self.stage):
            column.addWidget(widget)
        column.addWidget(self.margins, 3)
        column.addWidget(QLabel(say("warnings")))
        column.addWidget(self.warnings, 2)
        self.metric.activated.connect(self._choose_metric)
        self.stage.valueChanged.connect(self._choose_stage)

    def enable(self, has_site: bool, is_busy: bool) -> None:
        for widget in (self.new_site, self.open_site):
            widget.setEnabled(not is_busy)
        for widget in (self.metric, self.stage, self.explain):
            widget.setEnabled(bool(self._views) and not is_busy)
        self.preview.setEnabled(bool(self._views))
        for widget in (self.run, self.method):
            widget.setEnabled(has_site and not is_busy)
        self.folder.setEnabled(has_site)
        self.cancel.setEnabled(is_busy)
        self.progress.setVisible(is_busy)

    def advance(self, title: str, percent: float) -> None:
        self.status.setText(title)
        self.progress.setValue(round(percent))

    def offer_methods(self, methods: list[list[str]], chosen: str) -> None:
        self.method.clear()
        for word, title in methods:
            self.method.addItem(say("named", name=say("key-method"), text=title), word)
        self.method.setCurrentIndex(self.method.findData(chosen))

    def offer(self, views: list[View]) -> None:
        """The same stage and metric stay chosen, if they are still there."""
        last, self._views = self.view(), views
        self.metric.clear()
        for metric, title in {view.metric: view.metric_title for view in views}.items():
            self.metric.addItem(title, metric)
        self.metric.setCurrentIndex(max(0, self.metric.findData(last.metric) if last else 0))
        self._set_stages(last.stage if last else None)

    def view(self) -> View | None:
        own = self._of_the_metric()
        return own[self.stage.value()] if own else None

    def _of_the_metric(self) -> list[View]:
        """The envelope comes last, after the stages that it covers."""
        own = [view for view in self._views if view.metric == self.metric.currentData()]
        return sorted(own, key=lambda view: view.stage == "envelope")

    def _set_stages(self, stage: str | None) -> None:
        stages = [view.stage for view in self._of_the_metric()]
        self.stage.blockSignals(True)
        self.stage.setMaximum(max(0, len(stages) - 1))
        self.stage.setValue(stages.index(stage) if stage in stages else 0)
        self.stage.blockSignals(False)
        self._choose_stage()

    def _choose_metric(self) -> None:
        self._set_stages(self.stage_title.property("stage"))

    def _choose_stage(self) -> None:
        view = self.view()
        self.stage_title.setText(view.stage_title if view else "")
        self.stage_title.setProperty("stage", view.stage if view else None)
        self.view_chosen.emit()

    def list_margins(self, margins: list[Margin]) -> None:
        self.margins.setRowCount(len(margins))
        for row, margin in enumerate(margins):
            for column, text in enumerate([margin.receiver, *margin.figures]):
                cell = QTableWidgetItem(text)
                if column:
                    cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if margin.margin_db is not None and margin.margin_db < 0:
                    cell.setBackground(EXCEEDED)
                    cell.setForeground(QColor("black"))
                self.margins.setItem(row, column, cell)

    def list_warnings(self, warnings: list[str]) -> None:
        self.warnings.clear()
        self.warnings.addItems(warnings)
