"""Finding English in what a run wrote in Spanish.

This knows nothing of how a text gets translated. It reads the files back, and reports each word that is
neither in a Spanish sentence of the catalogue nor a name, so it finds the text that never became a Phrase.
"""

import csv
import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any
from xml.etree.ElementTree import fromstring

import openpyxl

from pseeds_gis.job import ROLES
from pseeds_gis.read.names import COLUMNS
from pseeds_gis.schema import messages
from pseeds_gis.schema.language import language
from pseeds_gis.schema.plan_layers import LAYERS
from testbed.pdf_pages import read_pages
from testbed.phrases import SOURCE

#: What is typed as it stands: quotations, codes in brackets, options, and anything with a digit, a dot
#: inside, a slash, a hyphen or an underscore.
_TYPED = re.compile(r"""`.*?`|'.*?'|".*?"|\[.*?\]|\{.*?\}|\S*(?:[\d_/\\=@<]|\w[.-]\w|--)\S*""")
_WORD = re.compile(r"[^\W\d]{2,}")
#: A number with a decimal point, before a unit. A pole's name has one before kN.
_ENGLISH_NUMBER = re.compile(r"(?<![\w.])\d[\d,]*\.\d+ ?(?:%|(?:kVA|kWh?|k?m|A|V|pu|USD)\b)")
_SYMBOLS = "kVA kWh kW kN kV km pu Uk pseeds tabu mend Leaflet OpenStreetMap"


def english_in(texts: Iterable[str], names: Iterable[str] = ()) -> dict[str, str]:
    """Each foreign word, with a text that has it. `names` are the user's own words."""
    known, found = _spanish() | {word.lower() for name in names for word in _WORD.findall(name)}, {}
    codes = {*LAYERS, *ROLES, *(name for layer in LAYERS.values() for name in layer), *_SYMBOLS.split()}
    codes |= _codes() | {name for columns in COLUMNS.values() for name in columns}
    for text in dict.fromkeys(texts):
        found |= dict.fromkeys(_ENGLISH_NUMBER.findall(text), text)
        for word in _words(text):
            if not (word.lower() in known or word in codes or word.isupper()):
                found[word] = text
    return found


def _words(text: str) -> list[str]:
    return _WORD.findall(_TYPED.sub(" ", _products().sub(" ", text)))


@cache
def _products() -> re.Pattern[str]:
    """The built-in cables and poles, whose names are keys in the layers."""
    files = (file for file in SOURCE.glob("presets/**/*.csv") if file.stem != "materials")
    names = {
        row.get("name") for file in files for row in csv.DictReader(file.read_text("utf-8").splitlines())
    }
    return re.compile("|".join(map(re.escape, sorted(filter(None, names), key=len, reverse=True))))


@cache
def _codes() -> frozenset[str]:
    """Of the findings."""
    modules = (import_module(m.name) for m in iter_modules(messages.__path__, f"{messages.__name__}."))
    return frozenset(code for module in modules for code in module.TOPIC.codes)


@cache
def _spanish() -> frozenset[str]:
    sentences = (text for forms in language("es").translations.values() for text in forms)
    return frozenset(word.lower() for text in sentences for word in _WORD.findall(_without_code(text)))


def _without_code(text: str) -> str:
    return re.sub(r"""`.*?`|".*?"|\{.*?\}|--\S+|\S*\w[._]\w\S*""", " ", text)


def plan_texts(file: Path) -> Iterator[str]:
    """Of a GeoPackage: its sentences, and all that its QGIS styles show."""
    with closing(sqlite3.connect(file)) as database:
        tables = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        for layer in tables & LAYERS.keys() if file.name == "plan.gpkg" else ():
            for field in {"message", "detail", "feature"} & set(LAYERS[layer]):
                yield from (text for (text,) in database.execute(f"SELECT {field} FROM {layer}") if text)
        for name, about, qml in database.execute("SELECT styleName, description, styleQML FROM layer_styles"):
            style = fromstring(qml.partition("\n")[2])
            yield from (name, about, *(rule.get("label", "") for rule in style.iter("rule")))
            yield from (alias.get("name", "") for alias in style.iter("alias"))
            yield from (item.get("name", "") for item in style.iterfind(".//Option[@name='map']/*/*"))


def summary_texts(file: Path) -> Iterator[str]:
    """Those that are sentences. The catalogue and the settings are data."""
    summary = json.loads(file.read_text("utf-8"))
    own = {key: value for key, value in summary.items() if key not in ("catalogue", "settings", "inputs")}
    return (text for text in _strings(own) if " " in text)


def _strings(content: Any) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list):
        for value in content.values() if isinstance(content, dict) else content:
            yield from _strings(value)


def workbook_texts(file: Path) -> Iterator[str]:
    for sheet in openpyxl.load_workbook(file):
        yield sheet.title
        yield from (cell for row in sheet.values for cell in row if isinstance(cell, str) and cell[0] != "=")


def report_texts(file: Path) -> Iterator[str]:
    return (text for page in read_pages(file) for text in page.strings)


def page_texts(browser: Any, file: Path, most_clicks: int = 150) -> Iterator[str]:
    """Of the map or the comparison: its words and tips, at first and after each kind of control is used."""
    page = browser.new_page(offline=True, viewport={"width": 1400, "height": 900})
    try:
        page.goto(file.absolute().as_uri())
        page.wait_for_selector("button, a, table", state="attached")
        yield from page.evaluate(_READ_AND_CLICK, most_clicks)
    finally:
        page.close()


_READ_AND_CLICK = """async (most) => {
  window.print = () => {};
  const texts = new Set([document.title]), used = new Set();
  const read = () => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const text = walker.currentNode;
      if (!text.parentElement.closest("script, style")) texts.add(text.data.trim());
    }
    for (const name of ["title", "aria-label", "placeholder", "alt"]) {
      for (const element of document.querySelectorAll(`[${name}]`)) texts.add(element.getAttribute(name));
    }
  };
  const settle = async () => { await new Promise((done) => setTimeout(done, 15)); read(); };
  const kind = (element) => element.className + element.textContent.replace(/[\\d\\W]+/g, "").slice(0, 14);
  await settle();
  for (const select of document.querySelectorAll("select")) {
    for (const option of select.options) {
      select.value = option.value;
      select.dispatchEvent(new Event("change", { bubbles: true }));
      await settle();
    }
  }
  const tabs = [...document.querySelectorAll("[role=tab]")];
  for (const tab of tabs.length ? tabs : [null]) {
    for (let clicks = 0; clicks < most / Math.max(tabs.length, 1); clicks++) {
      tab?.click();
      await settle();
      const controls = document.querySelectorAll("button:not([role=tab]), summary, [tabindex='0'], input");
      const next = [...controls].findLast((element) => element.offsetParent && !used.has(kind(element)));
      if (!next) break;
      used.add(kind(next));
      next.click?.();
      await settle();
    }
  }
  return [...texts];
}"""
