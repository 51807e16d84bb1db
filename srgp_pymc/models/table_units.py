"""Parameters that a user may state in the table's units, and priors that mistake the units."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError
from srgp_pymc.models.form import Equation, Form
from srgp_pymc.models.priors import Prior, Priors
from srgp_pymc.notes import Note

S_MAX = "s_max"
# The scaled parameter that s_max takes the place of, and its value at s_max / max S.
_STANDS_FOR: dict[str, tuple[str, Callable[[Any, Mapping[str, Any]], Any]]] = {
    "ricker": ("beta", lambda peak, p: -1 / peak),
    "saila_lorda": ("beta", lambda peak, p: -p["gamma"] / peak),
    "hockey_stick": ("breakpoint", lambda peak, p: peak),
}
_FARTHEST_BREAK, _LEAST_SLOPE = 4.0, 0.01


def takes(name: str, key: str) -> bool:
    """Whether this model takes a prior on `key` in place of one of its own parameters."""
    return key == S_MAX and name in _STANDS_FOR


def restated(name: str, form: Form, data: StockData, given: Any) -> Form:
    """The form with `s_max`, in the table's spawners, as a parameter if `given` priors name it."""
    if not (isinstance(given, Mapping) and S_MAX in given):
        return form
    if not takes(name, S_MAX):
        raise SrgpError(
            f"{form.title} has no parameter for the spawners of greatest recruitment. Give s_max "
            f"to one of: {', '.join(_STANDS_FOR)}."
        )
    (scaled, value), top = _STANDS_FOR[name], float(data.spawners.max())
    if scaled in given:
        raise SrgpError(f"s_max sets {scaled}, so give a prior for only one of them.")

    def whole(params: Mapping[str, Any]) -> dict[str, Any]:
        return {**params, scaled: value(params[S_MAX] / top, params)}

    def offset(form: Form, x: Any, params: Mapping[str, Any], xp: Any) -> Any:
        return form.offset(x, whole(params), xp) if form.offset else whole(params)[scaled] * x

    def parameters(params: Mapping[str, Any]) -> dict[str, Any]:
        return form.equation.parameters(whole(params)) | {S_MAX: params[S_MAX]}

    return replace(
        form,
        equation=Equation(form.equation.text, parameters),
        priors={k: v for k, v in form.priors.items() if k != scaled}
        | {S_MAX: Prior("LogNormal", np.log(top), 1)},
        linear={k: v for k, v in form.linear.items() if k != scaled},
        offset=partial(offset, form),
    )


def check_units(
    name: str, form: Form, priors: Priors, data: StockData, given: Any
) -> tuple[str, ...]:
    """Refuse a given prior that is plainly in the wrong units. Returns notes on doubtful ones.

    A saved trace's priors are not checked, so that it opens whatever they were.
    """
    if not isinstance(given, Mapping) or isinstance(given, Priors):
        return ()
    top, notes = data.spawners.max(), []
    for key in ("breakpoint", "beta", S_MAX):
        entry = priors[key] if key in given else None
        if entry is None or (isinstance(entry, Prior) and not entry.proper):
            continue
        ends = entry.ppf([0.025, 0.5, 0.975]) if isinstance(entry, Prior) else np.full(3, entry)
        centre, widest = ends[1], np.abs(ends).max()
        if key == "breakpoint" and centre > 1:
            meaning = Note(
                "breakpoint_beyond_data",
                f"breakpoint is a share of the most spawners seen ({top:,.6g}), so {centre:,.6g} "
                f"puts the break at {centre * top:,.6g}. For a number of spawners, give it as "
                "s_max instead.",
            )
            if centre > _FARTHEST_BREAK:
                raise SrgpError(meaning)
            notes.append(meaning)
        elif key == "beta" and centre and widest < _LEAST_SLOPE < 0.1 * abs(centre) * top:
            sign = -1 if "beta" in form.linear else 1
            mend = ", or give s_max in spawners" if takes(name, S_MAX) else ""
            raise SrgpError(
                f"beta has no units: it acts on spawners as a share of the most seen ({top:,.6g}). "
                f"A b of {abs(centre):.4g} per spawner is a beta of "
                f"{sign * abs(centre) * top:.4g}. Give that{mend}."
            )
        elif key == S_MAX and ends[2] < data.spawners.min() / 100:
            raise SrgpError(
                f"s_max is a number of spawners in the table's units, which run from "
                f"{data.spawners.min():,.6g} to {top:,.6g}, but its prior lies near {centre:.4g}. "
                "Give it in those units."
            )
    return tuple(notes)
