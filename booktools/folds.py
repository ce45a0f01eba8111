"""Fold a worked solution's code and output away together with its text.

A notebook cannot hold a `<details>` element open across cells, so the build extends it.
"""

from docutils import nodes
from sphinx.application import Sphinx


def _extend_folds(app: Sphinx, doctree: nodes.document) -> None:
    for closing in list(doctree.findall(nodes.raw)):
        if closing.astext().strip() != "</details>":
            continue
        siblings = closing.parent.children
        place = siblings.index(closing)
        while place + 1 < len(siblings) and _folded(siblings[place + 1]):
            siblings[place : place + 2] = siblings[place + 1], closing
            place += 1


def _folded(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Element) and bool(
        {"tag_solution", "tag_aside"} & {*node["classes"]}
    )


def connect(app: Sphinx) -> None:
    """Register this module's handler."""
    app.connect("doctree-read", _extend_folds)
