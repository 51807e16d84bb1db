"""`srgp multispecies`: Hartmann's variants fitted to several stocks, and compared."""

import argparse

from srgp_pymc.cli import options
from srgp_pymc.cli.inputs import add_input_arguments
from srgp_pymc.cli.many import load_many, refuse_covariates
from srgp_pymc.errors import SrgpError, collecting, listing

_KEPT = "finished-fits"


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument_group("model").add_argument
    add(
        "--variant",
        action="append",
        metavar="NAME",
        help="M0 (constant productivity), M1 (drifting independently), M2 or M3 (drifting "
        "together), alone or followed by +dd (competition), +df (departures from Ricker) or "
        "'+dd+df(c)'; repeat it, or write A,B (default: all sixteen)",
    )
    add(
        "--absent",
        action="append",
        default=[],
        metavar="[STOCK=]zero|unknown",
        help="what a year without a stock's spawners means, which +dd must know: none spawned, or "
        "unknown, which leaves the year out for all stocks; without STOCK, for all not named",
    )
    add(
        "--order",
        action="append",
        metavar="STOCK",
        help="fit only these stocks, in this order, on which M3 depends; repeat for each",
    )
    add(
        "--evidence",
        metavar="NAME",
        help="the estimator of the evidence: bridge (default), or the paper's laplace_metropolis",
    )
    add_input_arguments(parser, many=True)
    options.add_prior_arguments(parser)
    options.add_sampling_arguments(parser)
    options.add_output_arguments(parser)
    parser.set_defaults(seed=None)  # so that a run that goes on keeps the seed it began with
    parser.epilog = (
        "With --out, each fit is saved as it finishes: after a stop, the same command goes on."
    )


def run(args: argparse.Namespace) -> int:
    """Fit and compare the variants. The status is 1 if one failed, and 130 after a stop."""
    from srgp_pymc.cli import console
    from srgp_pymc.cli.provenance import claimed
    from srgp_pymc.inference.hartmann.checkpoint import discard
    from srgp_pymc.inference.hartmann.variants import fit_multispecies
    from srgp_pymc.report.hartmann.build import multispecies_report

    refuse_covariates(args, "Hartmann's model")
    with claimed(args) as out, collecting() as caveats:
        found = load_many(args)
        options.note_unused(args, "group", because="Hartmann's models have no groups")
        options.note_unused(args, "spawner_units", "recruit_units", because="no units are shown")
        names = args.order or list(found)
        if not set(names) <= set(found) or len(set(names)) < len(names):
            raise SrgpError(f"--order must name stocks once each, from: {listing(found)}.")
        kept = None if out is None else out.path / _KEPT
        with console.progress("Checking the variants") as update:

            def show(stage: str, done: int | None, total: int | None) -> None:
                update(stage[0].upper() + stage[1:], completed=done or 0, total=total or 0)

            fits = fit_multispecies(
                {name: found[name] for name in names},
                args.variant and [name for text in args.variant for name in text.split(",")],
                options.chosen_priors(args),
                absent=_absent(args.absent, names),
                checkpoint=kept,
                evidence=args.evidence,
                progress=show,
                **options.sampling_options(args),
            )
            if not fits.stopped:
                show("recovering productivity", None, None)
                report = multispecies_report(fits)
        if fits.stopped:
            console.show_table("The variants finished", fits.table[["log_evidence", "elpd"]])
            console.say(
                f"They are kept in {kept}. Run the same command to go on."
                if kept
                else "Nothing was saved. With --out DIR, a stopped run can go on."
            )
            raise KeyboardInterrupt
        console.finish(report, out, caveats)
        if kept and not fits.unfinished:
            discard(kept)  # the report's own traces replace them
    return 1 if fits.unfinished else 0


def _absent(entries: list[str], stocks: list[str]) -> dict[str, str]:
    """Entries of the form ``STOCK=MEANING``, and at most one bare meaning for the other stocks."""
    declared: dict[str, str] = {}
    for entry in entries:
        name, _, meaning = (part.strip() for part in entry.rpartition("="))
        if name in declared:
            raise SrgpError(f"--absent is given twice for {name or 'all stocks'}. Give it once.")
        declared[name] = meaning
    others = declared.pop("", None)
    return declared if others is None else dict.fromkeys(stocks, others) | declared
