"""Strict JSON, for summary.json and the tables that accompany an export."""

import json
import math
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np


def write_json(content: Any, path: Path) -> None:
    """Write UTF-8 JSON that any parser accepts: NaN and infinity become null."""
    text = json.dumps(plain(content), indent=2, ensure_ascii=False, allow_nan=False)
    # A file name that is not valid UTF-8 holds lone surrogates, and their backslash form is valid JSON.
    path.write_bytes(f"{text}\n".encode(errors="backslashreplace"))


def plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return fspath(value) if isinstance(value, PathLike) else value
