"""Plots as HTML that opens offline. A figure is a plain dict in plotly's JSON form."""

import html
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

Figure = dict[str, Any]
"""The keys `data` and `layout`. Pass users' text through `label`."""


def label(text: str) -> str:
    """Plotly reads markup in its labels, so users' text is escaped for it."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def render_page(template: str, **content: object) -> str:
    """Fill one of the templates that extend `page.html`."""
    return _environment().get_template(template).render(plotly=Markup(plotly_library()), **content)


def template_module(template: str) -> Any:
    """The macros of a template, as functions."""
    return _environment().get_template(template).module


def plotly_library() -> str:
    return files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def write_plot(path: Path, title: str, figure: Figure) -> None:
    """Write a page that holds one figure."""
    path.write_text(render_page("plot.html", title=title, figure=figure), encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("atolab"), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals["asset"] = _asset
    return environment


def _asset(name: str) -> Markup:
    """A script or style sheet of ours, as it is."""
    return Markup(files("atolab").joinpath("templates", name).read_text(encoding="utf-8"))
