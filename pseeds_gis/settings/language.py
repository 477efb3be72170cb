"""The language of a run, before its settings are checked: their faults are told in it too."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from pseeds_gis.schema.language import Language, language

LANGUAGE = "output.language"
#: No other setting is called that. A pattern finds it even in a project that is not valid TOML.
_IN_PROJECT = re.compile(r"""^[^#\n]*?(?<!\w)language\s*=\s*["'](\w+)["']""", re.MULTILINE)


def asked_language(
    overrides: Mapping[str, object], paths: Iterable[object], otherwise: str = "en"
) -> Language:
    """That of the overrides, or else of the first of `paths` that is a project or a plan and names one."""
    output = overrides.get("output")
    given = overrides.get(LANGUAGE) or (output.get("language") if isinstance(output, Mapping) else None)
    named = (_named_in(Path(path)) for path in paths if isinstance(path, str | os.PathLike))
    return language(str(given or next(filter(None, named), otherwise)))


def _named_in(path: Path) -> str:
    for file in (path, path / "project.toml"):
        with suppress(OSError, ValueError):
            if file.suffix.lower() == ".toml" and file.is_file():
                content = file.read_bytes().replace(b"\0", b"").decode("latin-1")  # in any encoding
                return match[1] if (match := _IN_PROJECT.search(content)) else ""
    folder = path.parent if path.stem in ("plan", "summary", "map") and path.suffix else path
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        summary = json.loads((folder / "summary.json").read_text("utf-8-sig"))
        return str(summary["settings"]["output"]["language"])
    return ""
