"""What `pseeds compare` does and prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pseeds_gis.cli.terminal import Terminal
from pseeds_gis.folders import as_it_is_now, in_one_language, plan_names
from pseeds_gis.schema.styles import CHANGES
from pseeds_gis.schema.wording import Phrase, figure, indented, joined, uncapitalised
from pseeds_gis.write.comparison.changes import COMPARED
from pseeds_gis.write.comparison.data import ComparisonData, compare_plans
from pseeds_gis.write.comparison.figures import TITLES
from pseeds_gis.write.comparison.files import OUTPUTS, write_comparison
from pseeds_gis.write.target import check_target

#: A longer value runs on, and the rest of its row with it.
_WIDEST, _WIDEST_LABEL = 32, 56


def compare_folders(paths: Sequence[Path], folder: Path, terminal: Terminal) -> None:
    check_target(folder, OUTPUTS, overwrite=terminal.options.overwrite)
    terminal.progress("reading")
    plans = in_one_language([as_it_is_now(path) for path in paths], terminal.language.code)
    comparison = compare_plans(dict(zip(plan_names(paths), plans, strict=True)))
    terminal.progress("writing")
    write_comparison(comparison, folder, overwrite=terminal.options.overwrite)
    terminal.say([joined(comparison.verdict, " "), "", *_table_lines(comparison), *_change_lines(comparison)])
    terminal.say(comparison.cautions, style="yellow")
    terminal.say(["", Phrase("Wrote"), *(f"  {folder / name}" for name in OUTPUTS)])


def _table_lines(comparison: ComparisonData) -> Iterator[str]:
    for key, rows in comparison.tables.items():
        if not rows:
            yield from (Phrase("{title}: none", title=TITLES[key]), "")
            continue
        grid = [[TITLES[key], *comparison.plans]]
        grid += [
            [indented(row.label), *(_cell(*cell) for cell in row.cells())] for row in rows if not row.repeats
        ]
        grid = comparison.language.throughout(grid)
        label_width = min(max(len(label) for label, *_ in grid), _WIDEST_LABEL)
        widths = [min(max(map(len, column)), _WIDEST) for column in zip(*grid, strict=True)]
        for label, *cells in grid:
            columns = (f"  {cell:>{width}}" for cell, width in zip(cells, widths[1:], strict=True))
            yield f"{label:<{label_width}}{''.join(columns)}".rstrip()
        yield ""


def _cell(value: str, step: str) -> str:
    return Phrase("{value} ({step})", value=value, step=step) if step else value


def _change_lines(comparison: ComparisonData) -> Iterator[str]:
    for name in list(comparison.plans)[1:]:
        title = Phrase("Changes in {name}", name=name)
        counts = {layer: kinds for layer, kinds in comparison.counts(name).items() if any(kinds.values())}
        yield title if counts else Phrase("{title}: none", title=title)
        for layer, kinds in counts.items():
            found = (
                joined([uncapitalised(CHANGES[kind].label), figure(n)], " ") for kind, n in kinds.items() if n
            )
            yield indented(joined([COMPARED[layer].label, joined(found, "; ")], ": "))
