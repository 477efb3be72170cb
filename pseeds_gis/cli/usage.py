"""A slip on the command line is quoted back, which must not show a database's password."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pseeds_gis.cli.language import Commands
from pseeds_gis.schema.passwords import without_password


class DiscreetCommands(Commands):
    def make_context(self, *arguments: Any, **options: Any) -> Any:
        with _discreetly():
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: Any) -> Any:
        with _discreetly():
            return super().invoke(ctx)


@contextmanager
def _discreetly() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Typer's errors are click's in some releases, and its own in others.
        if isinstance(message := vars(error).get("message"), str):
            vars(error)["message"] = without_password(message)
        raise
