"""Plan, Evaluate and Check, which start from input layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from .base import CommandAlgorithm
from .lots import lot_definitions, lot_options
from .over_time import over_time_definitions, over_time_options
from .parameters import (
    LAYERS,
    SEARCH_VALUES,
    VALUES,
    Value,
    elevation_definitions,
    elevation_options,
    field_options,
    folder_parameter,
    layer_definitions,
    layer_option,
    preset_definition,
    preset_options,
    setting_definitions,
    setting_options,
)
from .project import unsaved_edits
from .words import say


class _FromLayers(CommandAlgorithm):
    values: tuple[Value, ...] = VALUES
    #: Parameters that name the folder of a plan.
    plan_parameters: tuple[str, ...] = ()

    def shortHelpString(self) -> str:
        more = say(
            "Only customers are needed. Fields with usual names are recognised without being chosen. "
            "A project file supplies whatever is left blank here."
        )
        return f"{self.about}\n{more}"

    def inputs(self) -> list[Any]:
        return [
            *layer_definitions(),
            *elevation_definitions(),
            *over_time_definitions(),
            *lot_definitions(),
            preset_definition(),
            *setting_definitions(self.values),
            QgsProcessingParameterFile("PROJECT", say("Project file"), extension="toml", optional=True),
        ]

    def input_path(self, parameters: dict[str, Any], context: Any) -> str:
        """The command's INPUT, or "" for none."""
        return str(self.parameterAsFile(parameters, "PROJECT", context))

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        plans = list(
            filter(None, (self.parameterAsFile(parameters, n, context) for n in self.plan_parameters))
        )
        if not (plans or self.input_path(parameters, context) or parameters.get("CUSTOMERS")):
            return say("Choose a customers layer, or a project file that names one.")
        unsaved = "".join(unsaved_edits(Path(folder), context.project()) for folder in plans)
        return unsaved or super().fault(parameters, context)

    def arguments(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        path = self.input_path(parameters, context)
        arguments = [str(Path(path).absolute())] if path else []
        for role in LAYERS:
            arguments += layer_option(self, role, parameters, context, feedback, scratch)
        has_own = bool(path) or any(parameters.get(name) for name in self.plan_parameters)
        return [
            *arguments,
            *elevation_options(self, parameters, context, feedback, scratch),
            *over_time_options(self, parameters, context, feedback, scratch),
            *lot_options(self, parameters, context, feedback, scratch),
            *field_options(self, parameters, context),
            *preset_options(self, parameters, context, has_own=has_own),
            *setting_options(self, self.values, parameters, context),
        ]


class Plan(_FromLayers):
    title, command = say("Plan"), "plan"
    about = say("Finds the least-cost low-voltage network, or the cheapest way to reinforce an existing one.")
    values = VALUES + SEARCH_VALUES
    plan_parameters = ("BUILT",)

    def inputs(self) -> list[Any]:
        return [*super().inputs(), folder_parameter("BUILT", say("Folder of a plan that has been built"))]

    def arguments(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        built = self.parameterAsFile(parameters, "BUILT", context)
        arguments = super().arguments(parameters, context, feedback, scratch)
        return [*arguments, f"--built={Path(built).absolute()}"] if built else arguments


class Check(_FromLayers):
    title, command = say("Check"), "check"
    about = say("Reads the layers, and shows the candidate graph and every fault or doubt, without solving.")


class Evaluate(_FromLayers):
    title, command = say("Evaluate"), "evaluate"
    about = say(
        "Gives the load flow and the cost of a network as it stands: in layers, or in a plan's folder."
    )
    plan_parameters = ("PLAN",)

    def inputs(self) -> list[Any]:
        return [folder_parameter("PLAN", say("Folder of a plan")), *super().inputs()]

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        if self.parameterAsFile(parameters, "PLAN", context) and super().input_path(parameters, context):
            return say("Choose the folder of a plan or a project file, not both.")
        return super().fault(parameters, context)

    def input_path(self, parameters: dict[str, Any], context: Any) -> str:
        return str(
            self.parameterAsFile(parameters, "PLAN", context) or super().input_path(parameters, context)
        )
