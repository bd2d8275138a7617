"""The commands as Processing algorithms, for batch mode and models. Each only calls the program."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Dict

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from . import program
from .words import say

Values = Dict[str, Any]


class Command(QgsProcessingAlgorithm):
    def name(self) -> str:
        return type(self).__name__.lower()

    def createInstance(self) -> Command:
        return type(self)()

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.declare()
        self.addOutput(QgsProcessingOutputString("SUMMARY", say("qgis-summary")))

    def declare(self) -> None:
        self.addParameter(QgsProcessingParameterFile("SCENARIO", say("qgis-scenario"), extension="toml"))

    def declare_text(self, name: str, title: str) -> None:
        self.addParameter(QgsProcessingParameterString(name, title, optional=True))

    def declare_folder(self) -> None:
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", say("qgis-output")))

    def command(self, parameters: Values, context: QgsProcessingContext) -> tuple[list[str], Values]:
        """The program's arguments, and the algorithm's outputs."""
        return [self.name(), program.path(self.parameterAsFile(parameters, "SCENARIO", context))], {}

    def options(self, parameters: Values, context: QgsProcessingContext, *names: str) -> list[str]:
        given = {name: self.parameterAsString(parameters, name, context) for name in names if parameters.get(name)}
        return [f"--{name.lower()}={value}" for name, value in given.items() if value]

    def folder(self, parameters: Values, context: QgsProcessingContext) -> Path:
        return Path(program.path(self.parameterAsFileOutput(parameters, "OUTPUT", context)))

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        def advance(title: str, percent: float) -> None:
            if percent == 0:
                feedback.setProgressText(title)
            feedback.setProgress(percent)

        arguments, outputs = self.command(parameters, context)
        try:
            answer = program.call(arguments, on_progress=advance, is_cancelled=feedback.isCanceled)
        except program.Failure as failure:
            raise QgsProcessingException(str(failure)) from None
        except program.Cancelled:
            raise QgsProcessingException(say("qgis-cancelled")) from None
        for warning in answer.warnings:
            feedback.pushWarning(warning)
        feedback.pushConsoleInfo(answer.text)
        return {"SUMMARY": answer.text, **outputs}


class Check(Command):
    def displayName(self) -> str:
        return say("qgis-check")

    def shortHelpString(self) -> str:
        return say("help-check")


class Run(Command):
    def displayName(self) -> str:
        return say("qgis-run-title")

    def shortHelpString(self) -> str:
        return say("help-run")

    def declare(self) -> None:
        super().declare()
        self.declare_text("STAGE", say("stage"))
        self.declare_text("OUTPUTS", say("qgis-outputs"))
        self.declare_folder()
        self.addOutput(QgsProcessingOutputFile("RECEIVERS", "receivers.csv"))

    def command(self, parameters: Values, context: QgsProcessingContext) -> tuple[list[str], Values]:
        out, options = self.folder(parameters, context), self.options(parameters, context, "STAGE", "OUTPUTS")
        arguments = [*super().command(parameters, context)[0], f"--out={out}", *options]
        return arguments, {"OUTPUT": str(out), "RECEIVERS": str(out / "receivers.csv")}


class Plan(Command):
    def displayName(self) -> str:
        return say("qgis-plan")

    def shortHelpString(self) -> str:
        return say("help-plan")

    def declare(self) -> None:
        super().declare()
        self.declare_text("STAGE", say("stage"))
        title, real = say("qgis-confidence"), QgsProcessingParameterNumber.Type.Double
        self.addParameter(QgsProcessingParameterNumber("CONFIDENCE", title, real, None, True, 0.5, 0.999))
        self.declare_text("BARRIER", say("qgis-barrier"))
        self.declare_folder()
        self.addOutput(QgsProcessingOutputFile("PLAN", "plan.xlsx"))

    def command(self, parameters: Values, context: QgsProcessingContext) -> tuple[list[str], Values]:
        out = self.folder(parameters, context)
        options = self.options(parameters, context, "STAGE", "CONFIDENCE", "BARRIER")
        arguments = [*super().command(parameters, context)[0], f"--out={out}", *options]
        return arguments, {"OUTPUT": str(out), "PLAN": str(out / "plan.xlsx")}


class Diff(Command):
    def displayName(self) -> str:
        return say("qgis-diff")

    def shortHelpString(self) -> str:
        return say("help-diff")

    def declare(self) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("BEFORE", say("without-measures")))
        self.addParameter(QgsProcessingParameterRasterLayer("AFTER", say("with-measures")))
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", say("qgis-difference")))

    def command(self, parameters: Values, context: QgsProcessingContext) -> tuple[list[str], Values]:
        layers = [self.parameterAsRasterLayer(parameters, name, context) for name in ("BEFORE", "AFTER")]
        out = program.path(self.parameterAsOutputLayer(parameters, "OUTPUT", context))
        return ["diff", *(program.path(layer.source()) for layer in layers), f"--out={out}"], {"OUTPUT": out}


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "yamabiko"

    def name(self) -> str:
        return "yamabiko"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).parent / "icon.svg"))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def loadAlgorithms(self) -> None:
        for algorithm in (Run(), Check(), Plan(), Diff()):
            self.addAlgorithm(algorithm)
