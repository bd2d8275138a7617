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

from .results import ENVELOPE, Margin, View
from .words import say

EXCEEDED = QColor("#ffc7ce")
STAGE_COLUMN, METRIC_COLUMN = 5, 7
# The panel grows up to this width, in characters, to show all of the table.
WIDEST = 80


class Panel(QgsDockWidget):
    view_chosen = pyqtSignal()
    # The key of [propagation], and its new word.
    setting_chosen = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__("yamabiko")
        self.setObjectName("yamabiko")
        self._views: list[View] = []
        # The view that the user has chosen; until there is one, the worst case is shown.
        self._chosen: View | None = None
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
        self.method, self.ground = QComboBox(), QComboBox()
        self._settings = {"method": (self.method, say("key-method")), "ground": (self.ground, say("key-ground"))}
        for name, (box, title) in self._settings.items():
            box.setToolTip(title)
            box.activated.connect(lambda _, name=name, box=box: self.setting_chosen.emit(name, box.currentData()))
        self.stale = QLabel(say("qgis-changed"))
        self.stale.setStyleSheet(f"background: {EXCEEDED.name()}; color: black; padding: 4px")
        self.stale.hide()
        self.stage.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.stage.setPageStep(1)
        self.stage.setTracking(False)
        self.margins, self.warnings = QTableWidget(0, 8), QListWidget()
        figures = [say("level-db"), say("judged"), say("limit"), say("margin")]
        whence = [say("stage"), say("key-period"), say("metric")]
        self.margins.setHorizontalHeaderLabels([say("key-receiver"), *figures, *whence])
        self.margins.setColumnHidden(METRIC_COLUMN, True)
        self.margins.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.margins.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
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
        for widget in (self.method, self.ground, self.preview, self.status, self.progress, self.stale):
            column.addWidget(widget)
        for widget in (self.metric, self.stage_title, self.stage):
            column.addWidget(widget)
        column.addWidget(self.margins, 3)
        column.addWidget(QLabel(say("warnings")))
        column.addWidget(self.warnings, 2)
        self.metric.activated.connect(self._choose_metric)
        self.stage.valueChanged.connect(self._choose_stage)

    def enable(self, has_site: bool, is_busy: bool, is_previewing: bool) -> None:
        for widget in (self.new_site, self.open_site):
            widget.setEnabled(not is_busy)
        for widget in (self.metric, self.stage, self.explain):
            widget.setEnabled(bool(self._views) and not is_busy)
        self.preview.setEnabled(bool(self._views))
        for widget in (self.run, self.method, self.ground):
            widget.setEnabled(has_site and not is_busy)
        self.folder.setEnabled(has_site)
        self.cancel.setEnabled(is_busy or is_previewing)
        self.progress.setVisible(is_busy or is_previewing)

    def advance(self, title: str, percent: float) -> None:
        self.status.setText(title)
        self.progress.setValue(round(percent))

    def offer_settings(self, settings: dict[str, tuple[list[list[str]], str]]) -> None:
        for name, (choices, chosen) in settings.items():
            box, key_title = self._settings[name]
            box.clear()
            for word, title in choices:
                box.addItem(say("named", name=key_title, text=title), word)
            box.setCurrentIndex(box.findData(chosen))

    def forget_the_view(self) -> None:
        self._chosen = None

    def offer(self, views: list[View], worst: View | None) -> None:
        """Opens on the view that the user has chosen, if it is still there, and else on the worst case."""
        self._views, chosen = views, self._chosen
        kept = (view for view in views if chosen and (view.stage, view.metric) == (chosen.stage, chosen.metric))
        first = next(kept, worst)
        self.metric.clear()
        for metric, title in {view.metric: view.metric_title for view in views}.items():
            self.metric.addItem(title, metric)
        self.metric.setCurrentIndex(max(0, self.metric.findData(first.metric) if first else 0))
        self._set_stages(first.stage if first else None)

    def view(self) -> View | None:
        views = self._of_the_metric()
        return views[self.stage.value()] if views else None

    def _of_the_metric(self) -> list[View]:
        """The envelopes come after the stages that they cover, and that of all stages last."""
        views = [view for view in self._views if view.metric == self.metric.currentData()]
        return sorted(views, key=lambda view: (view.is_an_envelope, view.stage == ENVELOPE))

    def _set_stages(self, stage: str | None) -> None:
        stages = [view.stage for view in self._of_the_metric()]
        self.stage.blockSignals(True)
        self.stage.setMaximum(max(0, len(stages) - 1))
        self.stage.setValue(stages.index(stage) if stage in stages else 0)
        self.stage.blockSignals(False)
        self._show_stage()

    def _choose_metric(self) -> None:
        self._set_stages(self.stage_title.property("stage"))
        self._chosen = self.view()

    def _choose_stage(self) -> None:
        self._chosen = self.view()
        self._show_stage()

    def _show_stage(self) -> None:
        view = self.view()
        self.stage_title.setText(view.stage_title if view else "")
        self.stage_title.setProperty("stage", view.stage if view else None)
        self.view_chosen.emit()

    def list_margins(self, margins: list[Margin], is_provisional: bool = False) -> None:
        view, are_of_any_metric = self.view(), any(margin.metric for margin in margins)
        self.margins.setColumnHidden(STAGE_COLUMN, not (are_of_any_metric or (view and view.is_an_envelope)))
        self.margins.setColumnHidden(METRIC_COLUMN, not are_of_any_metric)
        self.margins.setRowCount(len(margins))
        for row, margin in enumerate(margins):
            for column, text in enumerate(
                [margin.receiver, *margin.figures, margin.stage, margin.period, margin.metric]
            ):
                cell = QTableWidgetItem(f"≈{text}" if is_provisional and column == 1 else text)
                if is_provisional:
                    cell.setForeground(QColor("gray"))
                if 1 <= column <= len(margin.figures):
                    cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if margin.margin_db is not None and margin.margin_db < 0:
                    cell.setBackground(EXCEEDED)
                    cell.setForeground(QColor("black"))
                self.margins.setItem(row, column, cell)
        columns = [column for column in range(self.margins.columnCount()) if not self.margins.isColumnHidden(column)]
        header, character = self.margins.horizontalHeader(), self.fontMetrics().averageCharWidth()
        width = sum(max(self.margins.sizeHintForColumn(column), header.sectionSizeHint(column)) for column in columns)
        self.margins.setMinimumWidth(min(width + 3 * character, WIDEST * character))

    def list_warnings(self, warnings: list[str]) -> None:
        self.warnings.clear()
        self.warnings.addItems(warnings)
