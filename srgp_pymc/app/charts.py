"""Charts as SVG text. Matplotlib is too slow to follow a slider, and its marks take no clicks."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

WIDTH, HEIGHT = 480, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 464, 26, 244


def short(value: float) -> str:
    """A tick's label: ``1.5M``, ``20k``, ``0.25``."""
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    shown: Callable[[float], str] = short
    whole: bool = False

    def ticks(self) -> list[float]:
        every = MaxNLocator(5, steps=[1, 2, 5, 10], integer=self.whole)
        return [t for t in every.tick_values(self.low, self.high) if self.low <= t <= self.high]

    def placed(self, values: ArrayLike, start: float, end: float) -> Any:
        share = (np.asarray(values, float) - self.low) / (self.high - self.low or 1)
        return np.round(start + share.clip(-9, 9) * (end - start), 1)


@dataclass
class Chart:
    """Marks are styled by their CSS class, and enter the `legend` if they have a label."""

    title: str
    x: Axis
    y: Axis
    marks: list[Markup] = field(default_factory=list)
    dots: list[Markup] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)

    frame = (_LEFT, _TOP, _RIGHT, _BOTTOM, WIDTH, HEIGHT)

    def across(self, x: ArrayLike) -> Any:
        return self.x.placed(x, _LEFT, _RIGHT)

    def up(self, y: ArrayLike) -> Any:
        return self.y.placed(y, _BOTTOM, _TOP)

    def line(self, x: ArrayLike, y: ArrayLike, style: str, label: str = "") -> None:
        self._shape("polyline", x, y, f"line {style}", label)

    def band(self, x: Any, lower: Any, upper: Any, style: str, label: str = "") -> None:
        x, lower, upper = np.broadcast_arrays(x, lower, upper)
        self._shape("polygon", np.r_[x, x[::-1]], np.r_[lower, upper[::-1]], f"band {style}", label)

    def upright(self, x: float, style: str, label: str = "") -> None:
        self.line([x, x], [self.y.low, self.y.high], style, label)

    def span(self, low: float, high: float, style: str, label: str = "") -> None:
        self.band([low, high], self.y.low, self.y.high, style, label)

    def dot(self, x: float, y: float, style: str, tip: str, act: dict | None = None) -> None:
        """A point that shows its `tip`, and on a click or Enter sends its `act`."""
        button = Markup(' role="button" data-act="{}"').format(json.dumps(act)) if act else ""
        mark = Markup(
            '<circle class="dot {}" cx="{}" cy="{}" r="5" tabindex="{}" aria-label="{}"{}/>'
        )
        place = self.across(x), self.up(y)
        self.dots.append(mark.format(style, *place, -1 if self.dots else 0, tip, button))

    def _shape(self, tag: str, x: ArrayLike, y: ArrayLike, style: str, label: str) -> None:
        pairs = zip(self.across(x).tolist(), self.up(y).tolist(), strict=True)
        points = " ".join(f"{a},{b}" for a, b in pairs if np.isfinite(a + b))
        self.marks.append(Markup('<{} class="{}" points="{}"/>').format(tag, style, points))
        if label:
            self.legend[label] = style
