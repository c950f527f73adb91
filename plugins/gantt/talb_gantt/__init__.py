"""Pictures of a balanced line: `talb solve line.xlsx --output line.html` (or .svg, .png)."""

import talbcore
from talb_gantt._writers import HtmlWriter, PngWriter, SvgWriter

TALB_API = 4


@talbcore.hookimpl
def talb_writers() -> list[type]:
    return [HtmlWriter, SvgWriter, PngWriter]
