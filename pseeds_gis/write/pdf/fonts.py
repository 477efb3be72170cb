"""Setting any text on a page: each letter in a font that has it, joined and ordered as its script asks.

ReportLab's paragraphs read markup and use one font, so the report never hands them a user's text.
"""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import Any

import pymupdf_fonts
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont, shapeStr

from pseeds_gis.schema.language import Language
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.styles import INK
from pseeds_gis.schema.wording import system_reason

#: Noto Sans, whose digits line up in columns, then FiraGO for its further scripts. Keyed by boldness.
_EMBEDDED = {False: ("notos", "figo"), True: ("notosbo", "figbo")}
#: The Chinese, Japanese and Korean fonts that PDF readers supply, by the encoding that lists their letters.
_READERS_OWN = {"gbk": "STSong-Light", "shift_jis": "HeiseiMin-W3", "euc_kr": "HYSMyeongJo-Medium"}
_RTL = "\u0590-\u065f\u066a-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
#: From a right-to-left letter to the last such letter or digit that only spaces and signs part from it.
_RTL_STRETCH = re.compile(f"([{_RTL}](?:[{_RTL}\\d\\W]*[{_RTL}\\d])?)")
_RTL_PIECE = re.compile(f"[{_RTL}]+|\\d+(?:[.,/:]\\d+)*|.")
_MIRRORED = str.maketrans("()[]{}<>", ")(][}{><")
#: Combining accents, and the scripts whose letters join, stack or change places.
_NEEDS_SHAPING = re.compile("[\u0300-\u036f\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff]")
_WORD = re.compile(r"[^ ]* *")


@dataclass(frozen=True)
class TextStyle:
    size: float  #: in points, as is every length on a page
    bold: bool = False
    colour: str = INK

    @property
    def leading(self) -> float:
        return 1.32 * self.size


@dataclass(frozen=True)
class _Run:
    font: str
    glyphs: str
    width: float  #: at a size of one point


@cache
def _embedded(name: str) -> Any:
    return _registered(name, pymupdf_fonts.myfont(name))


def _registered(name: str, data: bytes) -> Any:
    pdfmetrics.registerFont(TTFont(f"pseeds-{name}", BytesIO(data)))
    return pdfmetrics.getFont(f"pseeds-{name}")


def _users_font(file: str) -> Any:
    try:
        data = Path(file).expanduser().read_bytes()
        return _registered(hashlib.sha256(data).hexdigest()[:12], data)
    except OSError as error:
        raise say.FONT_UNUSABLE(cause=system_reason(error)).refusal(file=file) from error
    except Exception as error:  # A damaged font fails in the parser in many ways.
        raise say.FONT_NOT_TRUETYPE().refusal(file=file) from error


class Typesetter:
    """Translates, measures, wraps and draws text."""

    def __init__(self, language: Language, font_file: str | None = None) -> None:
        self.language = language
        self.missing: set[str] = set()  #: letters that no font has, which are written as their codes
        self.not_embedded: set[str] = set()  #: letters that are left to the reader's fonts
        self._own = [_users_font(font_file)] if font_file else []
        self._runs: Callable[[str, bool], list[_Run]] = cache(
            lambda text, bold: list(self._split(text, bold))
        )
        self._font_of: Callable[[str, bool], str] = cache(self._find_font)

    def width(self, text: str, style: TextStyle) -> float:
        return style.size * sum(run.width for run in self._runs(self.language.say(text), style.bold))

    def wrap(self, text: str, style: TextStyle, width: float) -> list[str]:
        """Translated lines of at most `width`. A word that is wider is broken."""
        text = self.language.say(text)
        if self.width(text, style) <= width:
            return [text]
        lines = [""]
        for word in _WORD.findall(text):
            for piece in [word] if self.width(word.rstrip(), style) <= width else word:
                if lines[-1] and self.width((lines[-1] + piece).rstrip(), style) > width:
                    lines.append("")
                lines[-1] += piece
        return [line.rstrip() for line in lines]

    def shortened(self, text: str, style: TextStyle, width: float) -> str:
        """One line, visibly cut if the text is wider."""
        first, *rest = self.wrap(text, style, width - style.size)
        return f"{first}…" if rest else first

    def draw(self, canvas: Any, x: float, y: float, text: str, style: TextStyle, align: float = 0) -> None:
        """Draw on the baseline `y`. `align` is the share of the text that lies left of `x`."""
        text = self.language.say(text)
        if not text:
            return
        x -= align * self.width(text, style)
        # Shaped glyphs are not letters any more, so searching and copying are given the text itself.
        shaped = not text.isascii() and _NEEDS_SHAPING.search(text)
        if shaped:
            canvas.addLiteral(f"/Span <</ActualText <feff{text.encode('utf-16-be', 'replace').hex()}>>> BDC")
        line = canvas.beginText(x, y)
        line.setFillColor(style.colour)
        for run in self._runs(text, style.bold):
            line.setFont(run.font, style.size)
            line.textOut(run.glyphs)
        canvas.drawText(line)
        if shaped:
            canvas.addLiteral("EMC")

    def _split(self, text: str, bold: bool) -> Iterator[_Run]:
        for piece in _left_to_right(unicodedata.normalize("NFC", " ".join(text.splitlines()).expandtabs(1))):
            for font, group in groupby(piece, lambda letter: self._font_of(letter, bold)):
                letters = "".join(group)
                if not font:
                    yield from self._split("".join(f"[U+{ord(letter):04X}]" for letter in letters), bold)
                    continue
                glyphs = shapeStr(letters, font, 10) if _NEEDS_SHAPING.search(letters) else letters
                if shapes := getattr(glyphs, "__shapeData__", None):
                    yield _Run(font, glyphs, sum(shape.x_advance for shape in shapes) / 1000)
                else:
                    yield _Run(font, glyphs, pdfmetrics.stringWidth(glyphs, font, 1))

    def _find_font(self, letter: str, bold: bool) -> str:
        """The name of the first font that has the letter, or nothing."""
        if unicodedata.category(letter) in ("Cc", "Cs"):
            return ""
        main, further = _EMBEDDED[bold]
        for font in (_embedded(main), *self._own):
            if ord(letter) in font.face.charToGlyph:
                return str(font.fontName)
        if ord(letter) in _embedded(further).face.charToGlyph:
            return str(_embedded(further).fontName)
        for encoding, name in _READERS_OWN.items():
            if letter.encode(encoding, "ignore"):
                pdfmetrics.registerFont(UnicodeCIDFont(name))
                self.not_embedded.add(letter)
                return name
        self.missing.add(letter)
        return ""


def _left_to_right(text: str) -> Iterator[str]:
    """Pieces in the order in which they are seen. The letters of a word are turned round by shaping."""
    for i, stretch in enumerate(_RTL_STRETCH.split(text)):
        if i % 2:
            yield from (piece.translate(_MIRRORED) for piece in reversed(_RTL_PIECE.findall(stretch)))
        elif stretch:
            yield stretch
