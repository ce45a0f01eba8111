"""Adapt pages written for the screen to LaTeX."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_SUMMARY = re.compile(r"<summary>(.*?)</summary>")


def _for_print(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "latex":
        return
    for raw in list(doctree.findall(nodes.raw)):
        if title := _SUMMARY.search(raw.astext()):
            raw.replace_self(nodes.paragraph("", "", nodes.strong(text=f"{title[1]}.")))
    for block in doctree.findall(nodes.math_block):
        # Sphinx wraps mathematics in `split`, which allows no tag and lets wide lines overflow.
        body, tag = re.fullmatch(r"(.*?)(\\tag\{.*\})?\s*", block.astext(), re.DOTALL).groups("")
        fitted = rf"\adjustbox{{max width=0.9\linewidth}}{{$\displaystyle {body.strip()}$}}"
        block[:] = [nodes.Text(rf"\begin{{equation*}}{fitted}{tag}\end{{equation*}}")]
        block["nowrap"] = True


def connect(app: Sphinx) -> None:
    """Register this module's handler."""
    app.connect("doctree-resolved", _for_print)
