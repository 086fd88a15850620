"""Fills the templates. Every value is escaped, and styles and scripts are put into the page."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from lockroute.core import text
from lockroute.core.version import __version__
from lockroute.core.words import counted
from lockroute.report.routemap import route_map
from lockroute.report.view import View


def report_page(view: View) -> str:
    return _render(view.template, view)


def notebook_fragment(view: View) -> str:
    return _render("notebook.html", view)


def _render(template: str, view: View) -> str:
    return _environment().get_template(template).render(view=view, map=route_map(view.network))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lockroute.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: text.legible(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"assets": _assets, "version": __version__}
    environment.filters |= {
        "amount": text.amount,
        "clipped": text.clipped,
        "counted": counted,
        "digest": _digest,
        "duration": text.duration,
        "isolated": _isolated,
        "percent": text.percent,
        "share_of": _share_of,
    }
    return environment


def _assets(*names: str) -> Markup:
    folder = files("lockroute.report") / "assets"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))


def _digest(script: str) -> str:
    """How a content security policy names the one script that may run."""
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _isolated(name: str) -> Markup:
    """A user's name or id, which cannot reorder what stands around it if it runs right to left."""
    return Markup("<bdi>{}</bdi>").format(text.clipped(name))


def _share_of(part: float, whole: float) -> str:
    """A CSS percentage."""
    return f"{100 * part / whole if whole else 0:.2f}%"
