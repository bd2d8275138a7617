"""What QGIS loads: the algorithms and, where there is a window, the panel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt

from .algorithms import Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .session import Session


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface, self.provider = iface, Provider()
        self.session: Session | None = None

    def initProcessing(self) -> None:
        if QgsApplication.processingRegistry().providerById(self.provider.id()) is None:
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .session import Session

        self.initProcessing()
        self.session = Session(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.session.panel)
        toggle = self.session.panel.toggleViewAction()
        toggle.setIcon(self.provider.icon())
        self.iface.addToolBarIcon(toggle)
        self.iface.addPluginToMenu("yamabiko", toggle)

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        if self.session:
            self.session.close()
            toggle = self.session.panel.toggleViewAction()
            self.iface.removePluginMenu("yamabiko", toggle)
            self.iface.removeToolBarIcon(toggle)
            self.iface.removeDockWidget(self.session.panel)
            self.session.panel.deleteLater()
