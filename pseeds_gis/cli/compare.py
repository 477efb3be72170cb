"""What `pseeds compare` does and prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pseeds_gis.cli.terminal import Terminal
from pseeds_gis.folders import as_it_is_now, in_one_language, plan_names
from pseeds_gis.write.comparison.data import ComparisonData, compare_plans
from pseeds_gis.write.comparison.figures import TITLES
from pseeds_gis.write.comparison.files import OUTPUTS, write_comparison
from pseeds_gis.write.target import check_target

#: A longer value runs on, and the rest of its row with it.
_WIDEST = 32


def compare_folders(paths: Sequence[Path], folder: Path, terminal: Terminal) -> None:
    check_target(folder, OUTPUTS, overwrite=terminal.options.overwrite)
    terminal.progress("reading")
    plans = in_one_language([as_it_is_now(path) for path in paths], terminal.language.code)
    comparison = compare_plans(dict(zip(plan_names(paths), plans, strict=True)))
    terminal.progress("writing")
    write_comparison(comparison, folder, overwrite=terminal.options.overwrite)
    terminal.say([*_table_lines(comparison), *_change_lines(comparison)])
    terminal.say(comparison.cautions, style="yellow")
    terminal.say(["", "Wrote", *(f"  {folder / name}" for name in OUTPUTS)])


def _table_lines(comparison: ComparisonData) -> Iterator[str]:
    for key, rows in comparison.tables.items():
        grid = [[TITLES[key], *comparison.plans]]
        grid += [[f"  {r.label}", *(f"{v} ({step})" if step else v for v, step in r.cells())] for r in rows]
        widths = [min(max(map(len, column)), _WIDEST) for column in zip(*grid, strict=True)]
        for label, *cells in grid if rows else [[f"{TITLES[key]}: none"]]:
            columns = (f"  {cell:>{width}}" for cell, width in zip(cells, widths[1:], strict=False))
            yield f"{label:<{_WIDEST}}{''.join(columns)}".rstrip()
        yield ""


def _change_lines(comparison: ComparisonData) -> Iterator[str]:
    for name in list(comparison.plans)[1:]:
        counts = {layer: kinds for layer, kinds in comparison.counts(name).items() if any(kinds.values())}
        yield f"Changes in {name}{'' if counts else ': none'}"
        for layer, kinds in counts.items():
            yield f"  {layer:<13} {', '.join(f'{count:,} {kind}' for kind, count in kinds.items() if count)}"
