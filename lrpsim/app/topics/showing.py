"""Results as data for the browser. `static/widgets.js` draws them."""

from collections.abc import Iterable
from typing import Any

from lrpsim.views.formatting import printable
from lrpsim.views.section import Section


def section_data(sections: Iterable[Section]) -> list[dict[str, Any]]:
    """Return sections with every cell as text. Call this inside `showing_in`, so that the cells have their units."""
    return [
        {
            "title": printable(section.title),
            "header": [printable(name) for name in section.header],
            "rows": [[printable(cell) for cell in row] for row in section.formatted_rows],
            "rightAligned": section.right_aligned,
            "text": [printable(line) for line in section.text],
        }
        for section in sections
    ]
