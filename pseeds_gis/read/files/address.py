"""A database as a place that holds layers. Its password is in nothing that can be printed."""

import re
import zlib
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from pseeds_gis.schema.messages import databases as say
from pseeds_gis.schema.passwords import SCHEME, without_password

if TYPE_CHECKING:
    _Path = Path
else:
    _Path = type(Path())  # before Python 3.12, Path itself cannot be extended

_URL = re.compile(rf"{SCHEME}/(?:(?P<user>[^/?]*)@)?(?P<host>[^/?]*)(?P<rest>.*)", re.IGNORECASE | re.DOTALL)
#: One of libpq's keywords with its value.
_PAIR = re.compile(r"\s*(\w+)\s*=\s*(?:'((?:\\.|[^'\\])*)'|((?:\\.|[^\s'\\])*))(?=\s|$)")
#: GDAL's and QGIS's names for the two keys that are ours and not libpq's.
_OURS = {"active_schema": "schema", "schemas": "schema", "currentSchema": "schema", "tables": "table"}


class Database(_Path):
    """It stands where the path of a file would, and as a path it says only which database it is."""

    url: str  #: for libpq: the user, the host and the database, with no password
    options: dict[str, str]  #: libpq's other keywords, the password among them
    schema: str  #: "" for those on the user's search path
    table: str | None
    shown: str  #: the address as it was given, without its password

    @property
    def suffix(self) -> str:
        return ".postgis"


def database_at(address: str) -> Database:
    """From a URL, which may end in :TABLE, or from libpq's keywords."""
    address = address.strip()
    url, options = _split_url(address) if re.match(SCHEME, address, re.IGNORECASE) else _split_pairs(address)
    options = {_OURS.get(key, key): value for key, value in options.items()}
    schema, table = options.pop("schema", ""), options.pop("table", None)
    public = sorted(pair for pair in options.items() if "password" not in pair[0])
    database = Database(f"{zlib.crc32(ascii((url, public, schema)).encode()):08x}", "PostGIS")
    database.url, database.options, database.schema, database.table = url, options, schema, table
    database.shown = without_password(address)
    return database


def _split_url(address: str) -> tuple[str, dict[str, str]]:
    parts = _URL.fullmatch(address)
    # With a bare / or ? in the password, a piece of it would be taken for the host, and be shown as that.
    if not parts or "@" in (parts["rest"] if ":" in (parts["user"] or "") + parts["host"] else ""):
        raise say.BAD_ADDRESS().refusal()
    user, _, password = (parts["user"] or "").partition(":")
    rest, options = parts["rest"], {"password": unquote(password)} if password else {}
    if cut := re.fullmatch(r"((?:password=[^&]*+|[^:])*+):(.+)", rest, re.DOTALL):
        rest, options["table"] = cut.groups()
    name, _, query = rest.partition("?")
    for pair in filter(None, query.split("&")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise say.BAD_ADDRESS().refusal()
        options[unquote(key)] = unquote(value)
    login = f"{quote(unquote(user), safe='')}@" if user else ""
    return f"postgresql://{login}{parts['host']}{name}", options


def _split_pairs(address: str) -> tuple[str, dict[str, str]]:
    text = re.sub(r'^PG:\s*(?:"(.*)"$)?', r"\1", address, flags=re.IGNORECASE)
    if re.match(SCHEME, text, re.IGNORECASE):
        return _split_url(text)
    if not text or _PAIR.sub("", text).strip():
        raise say.BAD_ADDRESS().refusal()
    return "", {key: re.sub(r"\\(.)", r"\1", quoted or bare) for key, quoted, bare in _PAIR.findall(text)}
