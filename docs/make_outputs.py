"""Write the tables of docs/outputs.md from the declarations: python docs/make_outputs.py"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from pseeds_gis.schema.costs import COST_TERMS
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.rules import RULES

PAGE = Path(__file__).with_name("outputs.md")


def _table(headings: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (headings.split(", "), *rows)]
    return "\n".join([lines[0], "|---" * len(headings.split(", ")) + "|", *lines[1:]])


def _code(*names: str) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _layers() -> Iterator[str]:
    for name, layer in LAYERS.items():
        yield f"### `{name}`\n\n{layer.meaning}"
        if layer.fields:
            rows = ((_code(field.name), field.label, field.unit, field.meaning) for field in layer.fields)
            yield _table("Field, Label, Unit, Meaning", rows)


def page() -> str:
    terms = ((_code(t.name), t.label, t.meaning, _code(t.kind), _code(*t.layers)) for t in COST_TERMS)
    rules = (
        (_code(name), r.label, r.unit, _code(r.layer), _code(*r.codes), _code(*(k.kind for k in r.limits)))
        for name, r in RULES.items()
    )
    tables = {
        "layers": "\n\n".join(_layers()),
        "terms": _table("Term, Label, Pays for, Part of, Borne by", terms),
        "rules": _table("Rule, Label, Unit, Layer, Findings, The solver's violations", rules),
    }
    return re.sub(
        r"(<!-- (\w+): written by make_outputs.py -->).*?(<!-- end -->)",
        lambda match: f"{match[1]}\n\n{tables[match[2]]}\n\n{match[3]}",
        PAGE.read_text("utf-8"),
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
