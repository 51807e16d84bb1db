"""`srgp check`: what was read and left out, and how much the data can say. It fits nothing."""

import argparse
from typing import TYPE_CHECKING

from srgp_pymc.cli.inputs import add_input_arguments, is_built_in, load_stock, load_stocks
from srgp_pymc.cli.state_space import add_run_arguments, run_or_pairs
from srgp_pymc.errors import collecting, listing
from srgp_pymc.notes import Note, coded

if TYPE_CHECKING:
    import pandas as pd

    from srgp_pymc.data import StockData
    from srgp_pymc.data.fishery import Fishery
    from srgp_pymc.data.run import RunData
    from srgp_pymc.data.stocks import Stocks

LOW_CONTRAST = 4.0
_END_ROWS = 3
_CAVEATS_SHOWN = 15


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, many=True)
    add_run_arguments(parser)
    parser.add_argument("--all", action="store_true", help="show every pair and every caveat")


def run(args: argparse.Namespace) -> int:
    # Every caveat that reading raises is also on the stocks, and is printed from there.
    with collecting():
        if args.data == "example" and is_built_in(args.data) and not (args.where or args.group):
            _show_stock(load_stock(args), args.all)
            print("\nThe commands for several stocks take these as the example:\n")
        stocks = run_or_pairs(args, lambda: load_stocks(args, skip_invalid=True, quiet=True))
    if not isinstance(stocks, dict):
        _show_run(stocks, args.all)
    elif len(stocks) + len(stocks.skipped) == 1:
        (stock,) = stocks.values()
        _show_stock(stock, args.all)
    else:
        _show_stocks(stocks, args.all)
    return 0


def _exact(value: float) -> str:
    return "missing" if value != value else f"{value:,.10g}"


def _show_stock(stock: "StockData", everything: bool) -> None:
    from srgp_pymc.cli.console import say, show_list

    span = f", brood years {stock.year[0]}-{stock.year[-1]}" if stock.has_years else ""
    say(f"{stock.name}: {len(stock)} pairs{span}", bold=True)
    if stock.source:
        say(f"Read {stock.source}")
    say()
    for line in _lines(stock.to_frame(), "year" if stock.has_years else "row", everything):
        print(line)
    show_list("Data", _facts(stock))
    show_list("Caveats", [*_notes(stock, everything), *_doubts(stock)])


def _show_run(run: "RunData", everything: bool) -> None:
    from srgp_pymc.cli.console import say, show_list
    from srgp_pymc.data.cvs import cv_range
    from srgp_pymc.models.state_space.layout import Layout

    say(f"{run.name}: runs of {run.year[0]}-{run.year[-1]}, by calendar year", bold=True)
    say(f"Read {run.source}")
    say()
    print(*_lines(run.to_frame(), "year", everything), sep="\n")
    at = Layout(run)
    facts = []
    for name, years in at.counted.items():
        fact = f"{name}: {len(years)} years, with a CV of {cv_range(run.series[name].cv)}."
        if name in run.indices:
            fact += f" It is about {at.multipliers[name]:.3g} times the escapement."
        facts.append(fact)
    shares = listing(f"{p:.0%} at {age}" for age, p in zip(at.ages, at.maturity, strict=True))
    aged = f", from {at.age_counts.any(axis=1).sum()} years" if len(at.ages) > 1 else ""
    finished = (at.years + at.ages[-1] <= at.years[-1]).sum()
    facts.append(f"Ages at return: {shares}{aged}.")
    facts.append(f"{at.paired} broods have begun to return, and {finished} have finished.")
    show_list("Data", facts)
    show_list("Caveats", [*_notes(run, everything), *at.notes, *_doubts(at.pairs())])


def _notes(data: "StockData | RunData", everything: bool) -> list[str]:
    """The notes and, for `everything`, all the unused columns, of which a note names a few."""
    unused = [name for n in coded(data.notes, "other_columns") for name in n.values["columns"]]
    whole = [f"Every column of numbers not used: {listing(map(repr, unused))}."]
    return [*data.notes, *(whole if everything and len(unused) > 2 else ())]


def _lines(frame: "pd.DataFrame", first: str, everything: bool) -> list[str]:
    """A table as aligned lines, unrounded so that they can be checked against the file."""
    rows = [[str(int(year)), *map(_exact, rest)] for year, *rest in frame.to_numpy().tolist()]
    if not everything and len(rows) > 3 * _END_ROWS:
        rows[_END_ROWS:-_END_ROWS] = [["..."] * frame.shape[1]]
    rows.insert(0, [first, *frame.columns[1:]])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def _facts(stock: "StockData") -> list[str]:
    facts = [
        f"{what} run from {_exact(values.min())} to {_exact(values.max())}"
        f"{f' ({units})' if units else ''}, and sum to {_exact(values.sum())}."
        for what, values, units in (
            ("Spawners", stock.spawners, stock.spawner_units),
            ("Recruits", stock.recruits, stock.recruit_units),
        )
    ]
    facts += [
        f"Contrast (most spawners over fewest): {stock.contrast:,.1f}.",
        f"Reach toward the origin: the fewest spawners are {stock.reach:.1%} of the most.",
    ]
    if stock.spr0 is not None:
        above = int((stock.y > 0).sum())
        facts.append(f"spr0 is {stock.spr0:g}: {above} of {len(stock)} broods replaced themselves.")
    if stock.natural_mortality is not None:
        facts.append(f"Natural mortality is {stock.natural_mortality:g} a year.")
    if stock.semelparous:
        facts.append("The fish spawn once.")
    if stock.fishery:
        facts += _fishery_facts(stock.fishery)
    if labels := [label for label in (stock.species, stock.group) if label]:
        facts.append(f"Labels: {listing(labels)}.")
    return facts


def _fishery_facts(fishery: "Fishery") -> list[str]:
    facts = []
    for name, title in (("catch", "Catch"), ("harvest_rate", "Harvest rate"), ("f", "F")):
        if len(known := fishery.known(name)):
            low, high = (_exact(float(f"{end:.3g}")) for end in (known.min(), known.max()))
            facts.append(f"{title} on record, {known.index[0]}-{known.index[-1]}: {low} to {high}.")
    return facts


def _doubts(stock: "StockData") -> list[str]:
    """What limits the results that these data can give."""
    from srgp_pymc.data.validate import spans

    doubts: list[str] = [stock.origin_caveat] if stock.origin_caveat else []
    if stock.contrast < LOW_CONTRAST:
        doubts.append(f"With a contrast under {LOW_CONTRAST:g}, the curve's shape is poorly known.")
    if stock.y.std() < 1e-9:
        doubts.append("Recruits are exactly proportional to spawners: check the columns.")
    if stock.spr0 is None:
        doubts.append(
            "Without spr0 there is no replacement line, so no Allee index, reproductive rate or "
            "reference points. Give --spr0 (1 if both columns count the same fish)."
        )
    elif (stock.y < 0).all() or stock.y.min() > 3:
        doubts.append("The broods lie far to one side of replacement: check the units of spr0.")
    for name, values in stock.covariates.items():
        if (gaps := stock.year[values != values]).size:
            doubts.append(f"The covariate {name!r} is missing in {spans(gaps)}.")
    return doubts


def _show_stocks(stocks: "Stocks", everything: bool) -> None:
    import pandas as pd

    from srgp_pymc.cli.console import say, show_list, show_table
    from srgp_pymc.data.stock import FAR_FROM_ORIGIN
    from srgp_pymc.data.tables.table import some

    pairs = sum(map(len, stocks.values()))
    lost = f", and {len(stocks.skipped)} left out" if stocks.skipped else ""
    say(f"{len(stocks)} stock{'s' if len(stocks) > 1 else ''}, {pairs:,} pairs{lost}", bold=True)
    for source in dict.fromkeys(stock.source for stock in stocks.values() if stock.source):
        say(f"Read {source}")
    table = pd.DataFrame(
        {
            "stock": name,
            "group": stock.group,
            "years": f"{stock.year[0]}-{stock.year[-1]}" if stock.has_years else None,
            "pairs": len(stock),
            "left out": len(stock.left_out),
            "contrast": stock.contrast,
            "reach": stock.reach,
            "spr0": stock.spr0,
        }
        for name, stock in stocks.items()
    )
    show_table("Stocks", table.dropna(axis="columns", how="all").set_index("stock"))

    holders: dict[str, list[str]] = {}
    for name, stock in stocks.items():
        far = f"Reach is over {FAR_FROM_ORIGIN:g}, so π and ln α rest mostly on the prior."
        for note in (*stock.notes, far) if stock.origin_caveat else stock.notes:
            holders.setdefault(note, []).append(name)
    skipped: dict[str, list[str]] = {}
    for name, reason in stocks.skipped.items():
        skipped.setdefault(reason, []).append(name)
    for heading, found in (("Stocks left out", skipped), ("Caveats", holders)):
        commonest = sorted(found.items(), key=lambda item: -len(item[1]))
        lines: list[str] = [
            Note.of(text).about(some(of, most=len(of) if everything else 5))
            for text, of in commonest
        ]
        if not everything and len(lines) > _CAVEATS_SHOWN:
            lines[_CAVEATS_SHOWN:] = [f"{len(lines) - _CAVEATS_SHOWN} more: --all shows them."]
        show_list(heading, lines)
