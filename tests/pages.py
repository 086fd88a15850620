"""The README and the pages in docs/, taken apart by a Markdown parser."""

import re
import shlex
from functools import cache

from markdown_it import MarkdownIt

from tests.conftest import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]


@cache
def _tokens(page):
    outer = MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))
    return [token for each in outer for token in (each, *(each.children or ()))]


def blocks(page):
    """The language and the text of each code block."""
    return [(x.info, x.content) for x in _tokens(page) if x.type == "fence"]


def spans(page):
    """The code within sentences and tables."""
    return [x.content for x in _tokens(page) if x.type == "code_inline"]


def links(page):
    targets = (x.attrs.get("href") or x.attrs.get("src") for x in _tokens(page))
    return [target for target in targets if target and "://" not in target]


def anchors(page):
    """Of the headings, as GitHub spells them."""
    tokens = _tokens(page)
    titles = (tokens[i + 1].content for i, x in enumerate(tokens) if x.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def commands(text):
    """The words of each command in a shell script."""
    lines = re.split(r"\n|&&", text.replace("\\\n", " "))
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def files_written_by(code):
    return set(re.findall(r'(?:write\w*|savefig)\(.*"(.+)"\)', code))
