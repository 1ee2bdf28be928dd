"""Fonts for names in scripts that Matplotlib's own font lacks."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from scenarios.errors import some, warn


@cache
def _letters(font_file: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # it was removed, or FreeType cannot scale it
        return frozenset(map(chr, font_manager.get_font(font_file).get_charmap()))
    return frozenset()


def add_fallback_fonts(figure: Figure) -> None:
    """Give each text the installed fonts that it needs. Warn about texts that no font can show."""
    unshown = []
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        missing = set(text.get_text()) - _letters(str(font_manager.findfont(text.get_fontproperties()))) - {"\n"}
        for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name) if missing else ():
            if missing and not font.name.startswith("Last Resort") and missing & _letters(font.fname):
                text.set_fontfamily([*text.get_fontfamily(), font.name])
                missing -= _letters(font.fname)
        if missing:
            unshown.append(text.get_text())
    if unshown:
        warn(f"no installed font has all letters of {some(unshown)}, so the picture shows boxes; install Noto fonts")
