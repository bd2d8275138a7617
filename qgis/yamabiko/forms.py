"""A layer's style and form. Titles, units, ranges, choices and defaults all come from `yamabiko schema`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsDefaultValue, QgsEditorWidgetSetup, QgsExpression, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from .words import say

# How a list of values stores its empty choice.
NO_CHOICE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"


def style(layer: QgsMapLayer, qml: str) -> None:
    document = QDomDocument()
    document.setContent(qml.encode())
    layer.importNamedStyle(document)


def furnish(layer: QgsVectorLayer, keys: dict[str, Any], equipment: list[list[str]], one: str) -> None:
    """`keys` are the schema's properties of the layer's table, and `one` is what a new item is called."""
    for index, name in enumerate(layer.fields().names()):
        key, _, period = name.partition(".")
        if index in layer.primaryKeyAttributes():
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Hidden", {}))
        elif key in keys:
            layer.setFieldAlias(index, _title(keys[key], period))
            offered = equipment if key == "equipment" else choices(keys[key])
            if offered:
                entries = [{"": NO_CHOICE}, *({title: value} for value, title in offered)]
                layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": entries}))
            else:
                layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("TextEdit", {}))
            layer.setConstraintExpression(index, _constraint(name, keys[key]), keys[key]["description"])
            if "default" in keys[key]:
                layer.setDefaultValueDefinition(index, QgsDefaultValue(QgsExpression.quotedValue(keys[key]["default"])))
            if key == "id":
                layer.setDefaultValueDefinition(index, QgsDefaultValue(_first_free(one)))


def _title(key: dict[str, Any], period: str) -> str:
    periods = {"day": say("period-day"), "night": say("period-night")}
    remarks = [remark for remark in (periods.get(period), key.get("x-unit")) if remark]
    return f"{key['title']} ({', '.join(remarks)})" if remarks else str(key["title"])


def choices(key: dict[str, Any]) -> list[list[str]]:
    """Each word with its title."""
    return [list(pair) for pair in zip(key.get("enum", []), key.get("x-titles", []))]


def _constraint(name: str, key: dict[str, Any]) -> str:
    """An expression that an empty cell meets too, since that takes the scenario's default."""
    number, column = key.get("anyOf", [key])[0], QgsExpression.quotedColumnRef(name)
    if "minimum" not in number:
        return ""
    return f"{column} IS NULL OR ({column} >= {number['minimum']} AND {column} <= {number['maximum']})"


def _first_free(one: str) -> str:
    names = f"array_foreach(generate_series(1, 999), {QgsExpression.quotedString(one)} || @element)"
    taken = "coalesce(aggregate(@layer, 'array_agg', \"id\"), array())"
    return f"with_variable('taken', {taken}, array_first(array_filter({names}, NOT array_contains(@taken, @element))))"
