"""Progress, text and errors on the terminal. Nothing printed here is read as markup or as a control code."""

import errno
import json
import math
import os
import re
import time
import warnings
from collections.abc import Iterable
from types import TracebackType
from typing import Self

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from pseeds_gis.cli.interrupts import INTERRUPTED
from pseeds_gis.cli.options import RunOptions
from pseeds_gis.schema.language import language
from pseeds_gis.schema.wording import Phrase, joined, reason

BAD_INPUT, LIMIT_BROKEN = 2, 3

_STAGES = {
    "reading": Phrase("Reading"),
    "building": Phrase("Building the graph"),
    "compiling": Phrase("Loading the solver (the first run compiles it, in about a minute)"),
    "searching": Phrase("Searching"),
    "finishing": Phrase("Finishing"),
    "evaluating": Phrase("Evaluating (the first run also compiles the load flow)"),
    "writing": Phrase("Writing"),
}
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")
_LOG_INTERVAL_S, _JSON_INTERVAL_S = 5.0, 0.25


class _Console(Console):
    def __init__(self, *, stderr: bool = False) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)

    def on_broken_pipe(self) -> None:
        # `pseeds plan ... | head` should still write its plan.
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


class Terminal:
    """The output of one command. As a context, it turns expected failures into a message and a status."""

    def __init__(self, options: RunOptions) -> None:
        self.options, self.language = options, language(options.language or "en")
        self._out, self._err = _Console(), _Console(stderr=True)
        self._bar: Progress | None = None
        self._stage = self._logged = ""
        self._shown_at_s = 0.0
        self._warnings = warnings.catch_warnings()

    def __enter__(self) -> Self:
        self._warnings.__enter__()
        warnings.showwarning = self._show_warning
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        self._warnings.__exit__(None, None, None)
        self._close_bar()
        if isinstance(error, KeyboardInterrupt):
            self.complain([Phrase("Interrupted.")])
            raise typer.Exit(INTERRUPTED)
        if error is not None:
            from pseeds_gis.cli.failures import explain  # its libraries would slow `--help`

            if lines := explain(error):
                self.complain(lines)
                raise typer.Exit(BAD_INPUT)

    def say(self, lines: Iterable[str], style: str | None = None) -> None:
        """Print results, unless the run is quiet. Here and below, a Phrase is said in the run's language."""
        self._close_bar()
        if not self.options.quiet:
            _print(self._out, map(self.language.say, lines), style)

    def complain(self, lines: Iterable[str]) -> None:
        """Print what must be seen even in a quiet run."""
        self._close_bar()
        _print(self._err, map(self.language.say, lines), "red")

    def progress(self, stage: str, done: float = 0.0, cost: float | None = None) -> None:
        """Show how far a stage has come: as a bar on a terminal, and as occasional lines in a log."""
        cost = cost if cost is not None and math.isfinite(cost) else None
        best = Phrase("best {cost:,.0f}", cost=cost) if cost else ""
        label = self.language.say(_STAGES.get(stage, stage))
        detail = self.language.say(joined([f"{done:.0%}" if done > 0 else "", best], " "))
        if self.options.json_progress:
            if self._is_due(stage, _JSON_INTERVAL_S):
                report = {"stage": stage, "done": round(float(done), 4), "cost": cost and float(cost)}
                _print(self._out, [json.dumps(report)])
        elif self.options.quiet:
            return
        elif self._err.is_interactive:
            self._draw_bar(label, done, detail)
        else:
            self._log(stage, f"{label}... {detail}".rstrip())

    def _log(self, stage: str, line: str) -> None:
        if line != self._logged and self._is_due(stage, _LOG_INTERVAL_S):
            self._logged = line
            _print(self._err, [line])

    def _show_warning(self, message: Warning | str, *_: object, **__: object) -> None:
        if not self.options.quiet:
            text = reason(message) if isinstance(message, Warning) else message
            _print(self._err, [self.language.say(Phrase("warning: {text}", text=text))], "yellow")

    def _is_due(self, stage: str, interval_s: float) -> bool:
        if stage == self._stage and time.monotonic() - self._shown_at_s < interval_s:
            return False
        self._stage, self._shown_at_s = stage, time.monotonic()
        return True

    def _draw_bar(self, label: str, done: float, detail: str) -> None:
        if self._bar is None:
            self._bar = Progress(
                SpinnerColumn("line"),
                TextColumn("{task.description}"),
                BarColumn(20),
                TextColumn("{task.fields[detail]}"),
                TimeElapsedColumn(),
                console=self._err,
                transient=True,
                refresh_per_second=4,
                redirect_stdout=False,
            )
            self._bar.add_task(label, total=1, detail=detail)
            self._bar.start()
        # A task that reaches its total stops its clock, and more stages may follow.
        self._bar.update(self._bar.task_ids[0], description=label, completed=min(done, 0.999), detail=detail)

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _print(console: Console, lines: Iterable[str], style: str | None = None) -> None:
    for line in lines:
        try:
            console.print(_CONTROL_CODES.sub(lambda code: repr(code[0])[1:-1], line), style=style)
        except OSError as error:
            if error.errno != errno.EINVAL:  # Windows' word for a closed pipe
                raise
            console.on_broken_pipe()
