"""`srgp fit`: one stock, one or more models."""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from srgp_pymc.cli import options
from srgp_pymc.cli.advice import add_advice_arguments, asked_advice
from srgp_pymc.cli.biology import load_biology
from srgp_pymc.cli.broods import add_forecast_arguments, check_covariate, coming_broods
from srgp_pymc.cli.checks import add_check_arguments, refuse_impossible
from srgp_pymc.cli.inputs import add_input_arguments
from srgp_pymc.cli.models import Choice, add_model_arguments, chosen_models
from srgp_pymc.cli.state_space import add_run_arguments, data_to_fit
from srgp_pymc.errors import SrgpError, collecting, listing
from srgp_pymc.models.noise import noise_of

if TYPE_CHECKING:
    import xarray as xr

    from srgp_pymc.data import StockData
    from srgp_pymc.data.biology import Biology
    from srgp_pymc.data.run import RunData

_NUTS_ONLY = ("tune", "cores", "target_accept")
_LEAST_TO_COMPARE = 200  # draws, over all chains
_LATER_HALF = -1  # --leave-future-out with no year


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "srgp fit FILE [--spr0 VALUE] [--model NAME]... [--out DIR] [options]"
    add_model_arguments(parser)
    options.add_output_arguments(parser)
    group = parser.add_argument_group("results")
    options.add_bias_argument(group)
    add = group.add_argument
    add(
        "--at",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a covariate's value for curves, π and reference points (default: its mean)",
    )
    add(
        "--productivity",
        type=_productivity_years,
        metavar="recent|FIRST:LAST",
        help="with drifting noise, hold the results at these broods' productivity (default: the "
        "long-run level)",
    )
    add(
        "--in-regime",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="YEAR|long-run",
        help="with --regimes, hold the results in this brood year's regime (default: the last)",
    )
    add(
        "--yearly-points",
        action="store_true",
        help="with a biology by year: spr0, F_MSY, B_MSY and MSY in each year, and why they moved",
    )
    add(
        "--weights",
        choices=("pseudo_bma", "stacking", "evidence"),
        help="how several models are averaged (default: pseudo_bma)",
    )
    add(
        "--evidence",
        choices=("bridge", "laplace_metropolis"),
        help="its estimator (default: bridge sampling, or the exact value from quadrature)",
    )
    add(
        "--leave-future-out",
        nargs="?",
        const=_LATER_HALF,
        type=options.whole_number(0),
        metavar="FIRST_YEAR",
        help="score forecasts of each brood from the earlier ones, refitting for every year "
        "(default: the later half of the years)",
    )
    add_check_arguments(parser)
    add_advice_arguments(parser)
    add_forecast_arguments(parser)
    options.add_prior_arguments(parser)
    options.add_sampling_arguments(parser)
    add_input_arguments(parser)
    add_run_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from srgp_pymc.cli.console import finish, progress
    from srgp_pymc.cli.provenance import claimed
    from srgp_pymc.inference.importance import check_sampler_free

    sampling = _sampling(args)
    with claimed(args) as out, collecting() as caveats:
        given = data_to_fit(args)
        choices = chosen_models(args, given)
        data = next(iter(choices.values())).plan.data
        options.note_unused_mortality(args, [data])
        covariates = dict.fromkeys(name for c in choices.values() for name in c.plan.effects)
        broods = coming_broods(args, data, covariates)
        request = asked_advice(args, data)
        refuse_impossible(args, next(iter(choices.values())).plan)
        stated = options.assignments(args.at, "--at")
        for name in stated:
            check_covariate(name, covariates, "--at")
        values = {name: options.finite(text, f"--at {name}") for name, text in stated.items()}
        for choice in choices.values() if args.weights or args.evidence else ():
            choice.plan.require_scores()
        if args.method == "quadrature":
            for choice in choices.values():
                check_sampler_free(choice.plan)

        drifting = [name for name, c in choices.items() if noise_of(c.plan).drifts]
        if args.productivity and len(drifting) < len(choices):
            raise SrgpError("--productivity needs every model to drift. Add --noise drift.")
        if args.in_regime is not None:
            _check_in_regime(args, choices)

        request = replace(
            request,
            yearly=_every_year(args, data, request.fished_biology) if args.yearly_points else None,
            broods=broods,
            leave_future_out=_future(args, choices, sampling),
            sensitivity={} if args.sensitivity else None,
            retrospective={"peels": args.retrospective} if args.retrospective else None,
        )
        from srgp_pymc.analysis.productivity import at_productivity
        from srgp_pymc.analysis.regimes import in_regime
        from srgp_pymc.assessment.fits import Fits
        from srgp_pymc.assessment.lists import FIT
        from srgp_pymc.assessment.study import Role, Study
        from srgp_pymc.report.stock.build import stock_report

        @cache
        def fits() -> Fits:
            traces = _fit(given, choices, sampling, update)
            update("Working out the results")
            if args.productivity:
                traces = {k: at_productivity(v, args.productivity) for k, v in traces.items()}
            if args.in_regime is not None:
                traces = {
                    name: in_regime(idata, args.in_regime) if choices[name].plan.regimes else idata
                    for name, idata in traces.items()
                }
            weighting = args.weights or "pseudo_bma"
            return Fits(traces, args.bias_correct, values, weighting, args.evidence)

        with progress(None) as update:
            study = Study(FIT, data, request, dict.fromkeys(Role, fits))
            study.progress = lambda stage, done, total: update(stage, completed=done, total=total)
            report = stock_report(study)
        finish(report, out, caveats)
    return 0


def _check_in_regime(args: argparse.Namespace, choices: dict[str, Choice]) -> None:
    from srgp_pymc.analysis.regimes import check_regime

    plans = [choice.plan for choice in choices.values() if choice.plan.regimes]
    if not plans:
        raise SrgpError("--in-regime needs --regimes. Add it.")
    if other := options.given_flags(args, "productivity", "sensitivity", "retrospective"):
        raise SrgpError(f"--in-regime cannot be used with {other}. Leave out one of them.")
    check_regime(args.in_regime, plans[0].data)


def _every_year(
    args: argparse.Namespace, data: "StockData", own: "Biology | None"
) -> "Biology | None":
    """The biology with all its years, unless the user has chosen some."""
    if own is not None and len(own.years) > 1:
        if args.biology_years:
            return own
        with collecting():  # The stock holds its notes.
            return load_biology(
                argparse.Namespace(**vars(args) | {"biology_years": (None, None)}), data
            )
    raise SrgpError(
        "--yearly-points needs a biology by year, with selectivity or F by age. Add --biology FILE."
    )


def _productivity_years(text: str) -> str | range:
    if text == "recent":
        return text
    if (found := re.fullmatch(r"(\d+)(?::(\d+))?", text)) and (
        years := range(int(found[1]), int(found[2] or found[1]) + 1)
    ):
        return years
    raise argparse.ArgumentTypeError(f"needs recent, a year or FIRST:LAST, not {text!r}")


def _sampling(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `fit`, once the flags are known not to contradict each other."""
    sampling = options.sampling_options(args)
    if args.method == "quadrature" and (given := [k for k in _NUTS_ONLY if k in sampling]):
        flags = listing("--" + name.replace("_", "-") for name in given)
        raise SrgpError(f"--method quadrature has no use for {flags}. Leave that out.")
    if len(args.models or ()) < 2:
        for flag in ("weights", "evidence"):
            if getattr(args, flag):
                raise SrgpError(f"--{flag} is for comparing models. Give --model twice or more.")
    elif (args.draws or 1000) * (args.chains or 4) < _LEAST_TO_COMPARE:
        raise SrgpError(f"Comparing models needs {_LEAST_TO_COMPARE} draws in all. Raise --draws.")
    return sampling | {"method": args.method}


def _future(
    args: argparse.Namespace, choices: dict[str, Choice], sampling: dict[str, Any]
) -> dict[str, Any] | None:
    """Keywords for `leave_future_out`, if that was asked for."""
    if args.leave_future_out is None:
        return None
    calls = {n: {"model": c.model, "priors": c.priors, **c.options} for n, c in choices.items()}
    first = None if args.leave_future_out == _LATER_HALF else args.leave_future_out
    return {"models": calls, "first_year": first, **sampling}


def _fit(
    data: "StockData | RunData",
    choices: dict[str, Choice],
    sampling: dict[str, Any],
    update: Callable[..., None],
) -> dict[str, "xr.DataTree"]:
    from srgp_pymc.cli.console import fit_progress
    from srgp_pymc.inference.fit import fit

    traces = {}
    for number, (name, choice) in enumerate(choices.items(), start=1):
        place = f" ({number} of {len(choices)})" if len(choices) > 1 else ""
        update(f"Fitting {name}{place}")
        options = {"priors": choice.priors, **sampling, **choice.options}
        traces[name] = fit(data, choice.model, progress=fit_progress(update, name), **options)
    return traces
