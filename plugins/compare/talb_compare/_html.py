"""A report as one page that needs nothing else."""

import base64
from collections.abc import Iterable, Sequence

import jinja2

from talb_compare._document import Section
from talb_compare._plots import Plot


def html(title: str, verdict: str, sections: Sequence[Section], plots: Iterable[Plot]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("talb_compare", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    images = [(plot, base64.b64encode(plot.image("svg")).decode()) for plot in plots]
    page = environment.get_template("report.html")
    return page.render(title=title, verdict=verdict, sections=sections, images=images)
