"""The plugin and its entry in the Processing toolbox."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QPushButton

from .algorithms import Check, Evaluate, Plan
from .command import COMMAND_SETTING, find_command
from .exporting import Export
from .installing import SetUp
from .mending import Mend
from .requesting import Connect
from .revising import CheckEdits, Compare, SearchAgain
from .words import say


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pseeds"

    def name(self) -> str:
        return "pseeds"

    def icon(self) -> Any:
        return QIcon(str(Path(__file__).with_name("icon.png")))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = say("The pseeds command (blank: find it)")
        ProcessingConfig.addSetting(Setting(self.name(), COMMAND_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (
            Plan,
            Mend,
            Evaluate,
            Check,
            Connect,
            CheckEdits,
            SearchAgain,
            Compare,
            Export,
            SetUp,
        ):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        try:
            find_command()
        except QgsProcessingException:
            self._offer_set_up()

    def _offer_set_up(self) -> None:
        import processing

        bar = self.iface.messageBar()
        offer = bar.createMessage("pseeds", say("The planner itself is not installed yet."))
        button = QPushButton(say("Set up pseeds…"))
        button.clicked.connect(lambda: processing.execAlgorithmDialog("pseeds:setup"))
        offer.layout().addWidget(button)
        bar.pushWidget(offer)

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
