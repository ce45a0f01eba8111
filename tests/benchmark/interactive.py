"""Redrawing the book's explorers, in the page and in the Jupyter kernel."""

from functools import partial
from itertools import cycle

import nbformat
from playwright.sync_api import sync_playwright

from tests.benchmark import race
from tests.browser import tools
from tests.zoo import SOURCES

CHAPTERS = ["ross_macdonald", *SOURCES]
# For each slider at five positions: the median of five redraws, with layout but without paint.
REDRAWS = """root => [...root.querySelectorAll('input')].flatMap((slider) =>
  [0, 50, 100, 150, 200].map((place) => {
    [...root.querySelectorAll('button')].at(-1).click();
    return Array.from({ length: 5 }, () => {
        const began = performance.now();
        slider.value = place;
        slider.dispatchEvent(new Event('input'));
        root.getBoundingClientRect();
        return performance.now() - began;
    }).sort((a, b) => a - b)[2];
}))"""


def explorer(chapter):
    """Run a chapter as far as its explorer, and return that."""
    scope = {}
    for cell in nbformat.read(tools.ROOT / "book" / f"{chapter}.ipynb", 4).cells:
        if cell.cell_type == "code" and cell.source.startswith("mk.explore("):
            return eval(cell.source, scope)
        if cell.cell_type == "code":
            exec(cell.source, scope)
    raise LookupError(f"{chapter} has no explorer.")


def rows():
    with sync_playwright() as playwright:
        page, slowest = tools.launch(playwright).new_page(), 0
        for chapter in CHAPTERS:
            page.goto(tools.address(chapter))
            page.evaluate("async () => { await MathJax.startup.promise; }")
            slowest = max(slowest, *page.locator(".mk-explorer").evaluate(REDRAWS))
    yield "slowest redraw in a page", f"{slowest:.0f} ms", "–", "30 ms", slowest < 30

    def move(widget, values):
        widget.value = next(values)

    redraws, solves = [], []
    for live in (explorer(chapter).live for chapter in CHAPTERS):
        for slider in live.view.sliders:
            resolving = bool(live.view.controls) and slider.name not in live.view.controls
            for end, inward in ((slider.low, 1), (slider.high, -1)):
                values = cycle(end + inward * (end or slider.high) * k / 1000 for k in range(4))
                (solves if resolving else redraws).extend(
                    race(partial(move, live.sliders[slider.name], values), rounds=3)
                )
            live.buttons["Reset"].click()
    yield (
        "slowest redraw in Jupyter",
        f"{max(redraws) * 1e3:.0f} ms",
        f"{max(solves) * 1e3:.0f} ms when it solves the control problem again",
        "200 ms",
        max(redraws) < 0.2,
    )
