"""The flags that say which single-stock models to fit, and how each is stated."""

import argparse
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from srgp_pymc.cli.inputs import number_or_column
from srgp_pymc.cli.options import add_noise_argument, as_assignment, assignments, noise_option
from srgp_pymc.cli.state_space import MODEL, model_name
from srgp_pymc.errors import SrgpError, listing, warn
from srgp_pymc.models.noise import INDEPENDENT
from srgp_pymc.notes import Note, Remedy

if TYPE_CHECKING:
    from srgp_pymc.data import StockData
    from srgp_pymc.data.run import RunData
    from srgp_pymc.models.single import SingleStockPlan

DEFAULT = "conditional_gp"
_SWITCHES = ("log_spawners", "linear_kernel")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]*\))")


@dataclass(frozen=True)
class Choice:
    """One --model: what `fit` takes, and the plan that shows it to be sound."""

    model: str
    priors: dict[str, str]
    options: dict[str, Any]
    plan: "SingleStockPlan"


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --model, --noise, --regimes, --spawner-cv and --method."""
    group = parser.add_argument_group("models")
    group.add_argument(
        "--model",
        action="append",
        dest="models",
        metavar="NAME[:KEY=VALUE,...]",
        help=f"{DEFAULT} (the default), unconditional_gp, munch_gp, schnute_gp, ricker, "
        "beverton_holt, schnute, shepherd, cushing, saila_lorda, sigmoid_beverton_holt, "
        "hockey_stick or depensatory_beverton_holt; or state_space, for a run table. Repeat it to "
        "compare. Options and priors of one model follow a colon, as in ricker:noise=ar1 or "
        "state_space:curve=schnute_gp",
    )
    add_noise_argument(group)
    group.add_argument(
        "--regimes",
        type=_regime_years,
        metavar="YEARS|estimate",
        help="productivity steps to a new level in these brood years, as in 1977,1989, or once in "
        "a year to be estimated. Results hold in the last regime",
    )
    add_spawner_cv_argument(group)
    group.add_argument(
        "--method",
        choices=("nuts", "quadrature"),
        default="nuts",
        help="quadrature uses no sampler, and is quicker",
    )


def add_spawner_cv_argument(group: argparse._ActionsContainer) -> None:
    """Add --spawner-cv."""
    group.add_argument(
        "--spawner-cv",
        type=lambda text: text.split(",") if text.count(",") == 1 else number_or_column(text),
        metavar="CV",
        help="the spawners' error: a number, a column, the columns LOW,HIGH of a 95%% interval, "
        "or 'bounds' for those of an ICES export",
    )


def chosen_models(args: argparse.Namespace, data: "StockData | RunData") -> dict[str, Choice]:
    """Every model that the arguments name, checked against the data without fitting anything.

    A --priors entry goes to each model that has such a parameter or preset.
    """
    shared = assignments([as_assignment(entry) for entry in args.priors], "--priors")
    choices: dict[str, Choice] = {}
    takers: dict[str, list[str]] = {key: [] for key in shared}
    specs = args.models or [DEFAULT]
    for spec in specs:
        try:
            model, own, options = _parse(spec, args)
            plan = _plan(model, data, own, options)
            taken = {k: v for k, v in shared.items() if len(specs) == 1 or _takes(plan, k, v)}
            taken = {key: value for key, value in taken.items() if key not in own}
            choice = Choice(model, taken | own, options, _plan(model, data, taken | own, options))
        except SrgpError as error:
            raise error.about(f"--model {spec}") from None
        for name, earlier in choices.items():
            if earlier.plan.description == choice.plan.description:
                raise SrgpError(f"--model {spec} repeats --model {name}. Give each model once.")
        choices[spec] = choice
        for key in taken:
            takers[key].append(spec)

    _check_shared_priors(shared, takers, choices)
    used = {name for choice in choices.values() for name in choice.plan.effects}
    if unused := [name for name in args.covariates or () if name not in used]:
        raise SrgpError(f"No model uses --covariate {unused[0]}. Leave it out.")
    if args.regimes and not any(choice.plan.regimes for choice in choices.values()):
        raise SrgpError("No model uses --regimes. Leave it out.")
    if args.noise not in (
        None,
        INDEPENDENT.name,
        *(c.plan.options["noise"] for c in choices.values()),
    ):
        raise SrgpError(f"No model uses --noise {args.noise}. Leave it out.")
    return choices


def _check_shared_priors(
    shared: dict[str, str], takers: dict[str, list[str]], choices: dict[str, Choice]
) -> None:
    """Refuse a --priors entry that no model took, and tell of one that only some did."""
    for key, names in takers.items():
        entry = shared[key] if key == "preset" else f"{key}={shared[key]}"
        if not names:
            known = dict.fromkeys(
                name
                for choice in choices.values()
                for name in (choice.plan.presets if key == "preset" else choice.plan.priors)
            )
            kind = "presets" if key == "preset" else "parameters"
            raise SrgpError(
                f"--priors {entry} fits none of the models. Their {kind}: "
                f"{listing(known) or 'none'}."
            )
        if len(names) < len(choices):
            fact = f"The prior {entry} applies only to {listing(names)}."
            warn(Note("prior_for_some", fact, models=names))


def _parse(spec: str, args: argparse.Namespace) -> tuple[str, dict[str, str], dict[str, Any]]:
    """A --model's name, its own priors, and its options over those of the shared flags."""
    from srgp_pymc.models.registry import SINGLE_STOCK, options_of

    model, (_, colon, rest) = model_name(spec), spec.partition(":")
    if model not in (models := [*SINGLE_STOCK, MODEL]):
        raise SrgpError(f"there is no such single-stock model. Choose from {listing(models)}.")
    given = assignments(_COMMA_OUTSIDE_BRACKETS.split(rest) if colon else [], "The part after ':'")
    known = options_of(model)
    if model == MODEL and given.get("curve") in SINGLE_STOCK:
        known += options_of(given["curve"])
    options = {**noise_option(args), "covariates": args.covariates or []}
    options |= {"regimes": args.regimes} if args.regimes else {}
    options |= {} if args.spawner_cv is None else {"spawner_cv": args.spawner_cv}
    options |= {key: _option(key, text) for key, text in given.items() if key in known}
    return model, {key: text for key, text in given.items() if key not in known}, options


def _option(key: str, text: str) -> Any:
    if key == "covariates":
        return [] if text == "none" else text.split("+")
    if key == "regimes":
        return None if text == "none" else _regime_years(text)
    if key in _SWITCHES:
        if text.lower() not in _TRUTH:
            raise SrgpError(f"{key} must be true or false, not {text!r}.")
        return _TRUTH[text.lower()]
    try:
        return float(text)
    except ValueError:
        return text


def _regime_years(text: str) -> list[int] | str:
    """Years between commas or plus signs. Any other text is left for the model to judge."""
    years = re.split(r"\s*[,+]\s*", text.strip())
    return list(map(int, years)) if all(re.fullmatch(r"\d{1,9}", y) for y in years) else text


def _plan(
    model: str, data: "StockData | RunData", priors: dict[str, str], options: dict[str, Any]
) -> "SingleStockPlan":
    from srgp_pymc.models.registry import options_of, plan_for

    try:
        return cast("SingleStockPlan", plan_for(model, data, priors, **options))
    except SrgpError as error:
        if error.note.code != "unknown_parameter":
            raise
        its_options = Remedy(f"Its options: {listing(options_of(model))}.")
        raise SrgpError(error.note.with_remedies(its_options)) from None


def _takes(plan: "SingleStockPlan", key: str, value: str) -> bool:
    from srgp_pymc.models.table_units import takes

    if key == "preset":
        return value in ("default", *plan.presets)
    return key in plan.priors or takes(plan.curve, key)
