"""Addresses of databases, and any text without the passwords that they may hold."""

import re
from typing import Any

#: A path keeps only one of the two slashes.
SCHEME = r"postg(?:res(?:ql)?|is)(?:\+\w+)?:/"
#: A password that was not percent-encoded may hold anything, so it runs to the last @.
_AFTER_USER = re.compile(rf"({SCHEME}/?[^:/?\s]*):.*@", re.IGNORECASE | re.DOTALL)
_IN_QUERY = re.compile(r"(?<=[?&])(?:ssl)?password=[^&]*&?", re.IGNORECASE)
_AS_KEYWORD = re.compile(r"\b(?:ssl)?password\s*=\s*(?:'(?:\\.|[^'\\])*'?|(?:\\.|\S)*)", re.IGNORECASE)
_ANY_ADDRESS = re.compile(rf"{SCHEME}|\bPG:|\b(?:host|dbname|service|user)\s*=", re.IGNORECASE)


def is_address(text: object) -> bool:
    """Whether it is a PostgreSQL URL, or libpq's keywords after GDAL's `PG:`."""
    return bool(re.match(rf"\s*(?:{SCHEME}|PG:)", str(text), re.IGNORECASE))


def without_password(text: str) -> str:
    """The very same object, unless it holds an address with a password."""
    if not _ANY_ADDRESS.search(text):
        return text
    safe = _AFTER_USER.sub(r"\1@", _AS_KEYWORD.sub("", _IN_QUERY.sub("", text)))
    return text if safe == text else safe.rstrip("?& ")


def without_passwords(value: Any) -> Any:
    """The same for all the text in nested tables and lists."""
    if isinstance(value, dict):
        return {key: without_passwords(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_passwords(item) for item in value]
    return without_password(value) if isinstance(value, str) else value
