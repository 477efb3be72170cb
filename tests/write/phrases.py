"""The templates of every Phrase in the source."""

import ast
import re

from tests.conftest import ROOT


def templates():
    found = []
    for file in sorted((ROOT / "pseeds_gis").rglob("*.py")):
        if "Phrase(" in (text := file.read_text("utf-8")):
            calls = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))
            found += [call.args[0] for call in calls if getattr(call.func, "id", "") == "Phrase"]
    texts = dict.fromkeys(node.value for node in found if isinstance(node, ast.Constant))
    # One with no words but units reads the same in any language.
    return [text for text in texts if re.search("[A-Za-z]{2}", re.sub(r"\{.*?\}|kVA", "", text))]
