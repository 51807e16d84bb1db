"""The app in Chromium: a slider's redraw, and a second visitor during a fit. And `what_if` itself.

Run as ``python -m benchmarks.app [PICTURE]`` on a quiet machine. With PICTURE it also saves the
screenshot for the manual, docs/app.png.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import srgp_pymc as srgp
from benchmarks.harness import Row, report, seconds
from srgp_pymc.errors import collecting
from tests.app.driving import NO_BROWSER, App, Tab, chromium, until

REDRAW, OF_A_FIT, USABLE = 1 / 3, 0.1, 1.0
_TIMED = """([selector, value, event, part]) => new Promise((done) => {
    const control = document.querySelector(selector), start = performance.now();
    new MutationObserver((_, watcher) => {
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    }).observe(document.querySelector(part), {childList: true});
    control.value = value;
    control.dispatchEvent(new Event(event, {bubbles: true}));
})"""
"""The seconds from a change of one control until a part of the page has been painted again."""


def redraw(tab: Tab, slider: str, values: Iterable[float]) -> float:
    each = (tab.page.evaluate(_TIMED, [f"#slide-{slider}", v, "input", "#option"]) for v in values)
    return statistics.median(each)


def run(tab: Tab, example: str) -> None:
    tab.press(example)
    tab.sees("#reading h2")
    tab.page.get_by_text("The analysis").click()
    tab.type("#set-seed", "1")
    tab.press("Run the assessment")


def saved(tab: Tab, folder: Path) -> Any:
    tab.press("3. Take away")
    return srgp.load_assessment(tab.download("Everything, as a zip", folder))


def in_browser(folder: Path, picture: str | None) -> tuple[list[Row], Any, Any]:
    with App.started("srgp_pymc", folder) as app, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        salmon, aged = Tab(browser, app, width=1400), Tab(browser, app)
        run(salmon, "A simulated salmon stock")
        salmon.sees("#option-text")
        if picture:
            salmon.page.set_viewport_size({"width": 1400, "height": 2400})
            box = salmon.page.locator("#options").bounding_box()
            top = {"x": 0, "y": 0, "width": 1400, "height": box["y"] + box["height"]}
            salmon.page.screenshot(path=picture, clip=top)
            salmon.page.set_viewport_size({"width": 1400, "height": 800})
        times = {
            "a goal": redraw(salmon, "low", range(8000, 8900, 100)),
            "the limit": redraw(salmon, "limit", range(5000, 5900, 100)),
            "a salmon's years": redraw(salmon, "first", range(2000, 2009)),
        }
        run(aged, "A simulated stock with ages")
        until(app.fitting)
        sliding = redraw(salmon, "first", range(1990, 1999))
        change = (["#set-years", f"{year}:", "change", "#reading"] for year in range(1982, 1987))
        reading = statistics.median(salmon.page.evaluate(_TIMED, each) for each in change)
        assert app.fitting(), "The fit ended before the second visitor was timed."
        aged.sees("#option-text")
        times["F"] = redraw(aged, "f", [step / 100 for step in range(20, 29)])
        times["an ICES stock's years"] = redraw(aged, "first", range(2000, 2009))
        results = saved(salmon, folder), saved(aged, folder)
    rows = [Row(f"Seconds to redraw for {k}", v, round(REDRAW, 3), False) for k, v in times.items()]
    for what, time in (("move a slider", sliding), ("read a table again", reading)):
        rows.append(Row(f"Seconds for a second visitor to {what}, in a fit", time, USABLE, False))
    return rows, *results


def in_python(salmon: Any, aged: Any) -> Iterator[Row]:
    fit = partial(srgp.fit, srgp.datasets.example_stocks()["sim-salmon-1"], seed=1, progress=False)
    for warm_up in (fit, salmon.what_if, aged.what_if):
        warm_up()
    one_fit = seconds(fit, repeats=5)
    options: dict[str, Callable[[int], object]] = {
        "a goal": lambda i: salmon.what_if(goal=(8000 + i, 14_000)),
        "a harvest rate": lambda i: salmon.what_if(harvest_rate=0.3 + i / 100),
        "the limit": lambda i: salmon.what_if(limit=7000 + i),
        "a salmon's years": lambda i: salmon.what_if(years=(2000 + i, 2020)),
        "F": lambda i: aged.what_if(f=0.2 + i / 100),
        "an ICES stock's years": lambda i: aged.what_if(years=(2000 + i, 2020)),
    }
    for name, option in options.items():
        time = statistics.median(seconds(partial(option, i)) for i in range(9))
        detail = f"{1000 * time:.1f} ms against {1000 * one_fit:.0f} ms"
        yield Row(f"`what_if` for {name}, over one `fit`", time / one_fit, OF_A_FIT, False, detail)


def main(picture: str | None = None) -> None:
    if chromium() is None:
        sys.exit(f"This benchmark {NO_BROWSER}.")
    with tempfile.TemporaryDirectory() as folder:
        rows, salmon, aged = in_browser(Path(folder), picture)
    report([*rows, *in_python(salmon, aged)])


if __name__ == "__main__":
    with collecting():
        main(*sys.argv[1:2])
