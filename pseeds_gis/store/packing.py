"""JSON as compressed text, which is how a plan keeps what its layers do not show."""

import base64
import json
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

#: Characters in a row of the layer, few enough for any tool that copies it.
PART = 30_000
#: A dictionary with more members has one for each feature, and is quicker to write whole.
_FEW = 200


def packed(content: dict[str, Any]) -> str:
    """A table becomes a list for each column, and an array a list."""
    deflate = zlib.compressobj(1)
    pieces = [deflate.compress(text.encode()) for text in _texts(content)]
    return base64.b64encode(b"".join([*pieces, deflate.flush()])).decode()


def unpacked(text: str) -> Any:
    return json.loads(zlib.decompress(base64.b64decode(text)))


def parts_of(text: str) -> list[str]:
    return [text[start : start + PART] for start in range(0, len(text), PART)]


def _texts(value: Any) -> Iterator[str]:
    """Column by column, since a town's cells would take gigabytes as Python's objects."""
    if isinstance(value, pd.DataFrame) or (isinstance(value, dict) and len(value) <= _FEW):
        yield "{"
        for number, (key, member) in enumerate(value.items()):
            yield f"{',' if number else ''}{json.dumps(str(key))}:"
            yield from _texts(member)
        yield "}"
    else:
        cells = value.tolist() if isinstance(value, pd.Series | np.ndarray) else value
        yield json.dumps(cells, separators=(",", ":"))
