"""What is packed column by column is the JSON that earlier releases wrote whole."""

import base64
import json
import zlib

import numpy as np
import pandas as pd

from pseeds_gis.store.packing import packed


def test_tables_and_arrays_are_written_as_lists():
    many = {f"C{number}": [number] for number in range(500)}
    table = pd.DataFrame({'a "b"': ["ñ", ""], "kva": [1.5, 2.0], "new": [True, False]})
    text = packed({"table": table, "none": pd.DataFrame(), "deep": {"xy": np.arange(3), "ids": many}})
    assert json.loads(zlib.decompress(base64.b64decode(text))) == {
        "table": {'a "b"': ["ñ", ""], "kva": [1.5, 2.0], "new": [True, False]},
        "none": {},
        "deep": {"xy": [0, 1, 2], "ids": many},
    }
