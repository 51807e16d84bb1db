"""Write a known table in a random combination of the layouts that the reader supports."""

import csv
import io
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import rdata

from tests.data.open_document import ods

AGES = {3: ("Age 3", "a1.1", "R0.2"), 4: ("Age 4", "a1.2", "R2.1"), 5: ("Age 5", "a1.3", "R2.2")}
DECOYS = (
    ("recruit25", "recruit50", "recruit75"),
    ("Escapement goal", "Predicted recruits"),
    ("Hatchery spawners", "ln(R/S)", "Spawners SE"),
    ("Flow",),
)


class Case(NamedTuple):
    """A file, the options that it needs, its stocks' true pairs, and how it was written."""

    content: bytes
    options: dict
    truth: list[pd.DataFrame]
    recipe: list[str]
    unused: list[str]
    """Columns of numbers that play no part."""
    unread: int
    """How many rows of numbers belong to another table."""


class _Choices:
    def __init__(self, seed):
        self.rng, self.recipe, self.unread = np.random.default_rng(seed), [], 0

    def one(self, *items):
        self.recipe.append(repr(item := items[self.rng.integers(len(items))]))
        return item

    def maybe(self, what, chance=0.3):
        self.recipe += [what] * (taken := bool(self.rng.random() < chance))
        return taken


def random_case(seed):
    choose = _Choices(seed)
    shape = choose.one(_pairs, _summary, _ages_across, _ages_down, _quantities, _run)
    words = {
        "spawners": choose.one("Spawners", "Escapement", "Total Escapement (fish)", "S"),
        "recruits": choose.one("Recruits", "Recruitment", "Total Recruits", "rec"),
        "brood": choose.one("Brood Year", "brood_year", "BY"),
        "year": choose.one("Year", "Yr", "Année"),
        "ages": choose.one(0, 1, 2),
        "variant": choose.one(0, 1, 2),
    }
    stocks = choose.one([None], ["Rivière"], ["Alder", "Bear Creek"])
    frames, truth = [], []
    for name in stocks:
        frame, pairs, options = shape(_broods(choose.rng), words)
        frames.append(frame.assign(Stock=name) if name else frame)
        truth.append(pairs)
    frame = pd.concat(frames, ignore_index=True)
    if choose.maybe("hatchery rows"):
        frame = pd.concat([frame.assign(origin="wild"), frame[::2].assign(origin="hatchery")])
        options["where"] = choose.one({"origin": "wild"}, {"origin !=": "hatchery"})
    if choose.maybe("a year left out"):
        options["exclude_years"] = year = int(truth[0].year.iloc[2])
        truth = [pairs[pairs.year != year] for pairs in truth]
    if choose.maybe("an error column"):
        frame = frame.assign(CV=choose.rng.uniform(0.05, 0.3, len(frame)).round(2))
    if choose.maybe("decoy columns", 0.5):
        for heading in choose.one(*DECOYS):
            frame = frame.assign(**{heading: choose.rng.integers(30, 1700, len(frame))})
        if shape is _ages_across and not words["variant"]:  # Any decoy might be the total.
            options["recruits"] = [labels[words["ages"]] for labels in AGES.values()]
    unused = [c for c in frame if c == "CV" or any(c in decoys for decoys in DECOYS)]
    if choose.maybe("rows shuffled"):
        frame = frame.iloc[choose.rng.permutation(len(frame))]
    if choose.maybe("columns shuffled"):
        frame = frame.iloc[:, choose.rng.permutation(frame.shape[1])]
    save = choose.one(_text, _text, _text, _workbook, _r_data)
    content = save(frame.reset_index(drop=True), choose)
    return Case(content, options, truth, choose.recipe, unused, choose.unread)


def _broods(rng):
    """Fish at each age from each brood, and its spawners: a part of that year's run."""
    first = rng.integers(1950, 1990)
    years = np.arange(first, first + rng.integers(19, 26))
    fish = pd.DataFrame(4 * rng.integers(30, 9000, (len(years), 3)), years, list(AGES))
    run = sum(fish[age].shift(age) for age in AGES)
    return fish.assign(spawners=(run * rng.uniform(0.2, 0.8, len(years))).round(), run=run)


def _truth(broods, unfinished=0):
    recruits = broods[list(AGES)].sum(axis=1)
    pairs = pd.DataFrame({"year": broods.index, "spawners": broods.spawners, "recruits": recruits})
    return pairs.iloc[5 : len(pairs) - unfinished]


def _by_age(broods, words):
    return {labels[words["ages"]]: broods[age] for age, labels in AGES.items()}


def _pairs(broods, words):
    pairs = _truth(broods)
    names = [words["brood"], words["spawners"], words["recruits"]]
    return pairs.set_axis(names, axis="columns"), pairs, {}


def _summary(broods, words):
    lag = 1 + words["variant"]
    recruits = broods[list(AGES)].sum(axis=1).shift(lag)
    frame = pd.DataFrame(
        {words["year"]: broods.index, "SSB": broods.spawners, words["recruits"]: recruits}
    )
    return frame[5:], _truth(broods, lag), {"lag": lag}


def _quantities(broods, words):
    frame, pairs, options = _summary(broods, words)
    name, value = (("variable", "value"), ("tsid", "tsvalue"), ("Quantity", "est"))[
        words["variant"]
    ]
    return frame.assign(F=0.25).melt(words["year"], var_name=name, value_name=value), pairs, options


def _ages_across(broods, words):
    frame, pairs, options = _pairs(broods, words)
    frame = frame.assign(**_by_age(broods, words))
    return frame if words["variant"] else frame.drop(columns=words["recruits"]), pairs, options


def _ages_down(broods, words):
    frame, pairs, options = _pairs(broods, words)
    ages = [frame.assign(**{"Age": age, words["recruits"]: broods[age]}) for age in AGES]
    return pd.concat(ages), pairs, options


def _run(broods, words):
    fish = pd.DataFrame({age: broods[age].shift(age) for age in AGES})
    scale = (1, 100 / broods.run, 1 / broods.run)[words["variant"]]
    total = {"Run": broods.run} if words["ages"] else {"Harvest": broods.run - broods.spawners}
    frame = pd.DataFrame({words["year"]: broods.index, words["spawners"]: broods.spawners, **total})
    return frame.assign(**_by_age(fish.mul(scale, axis=0), words))[5:], _truth(broods, 5), {}


def _rows(frame, choose):
    """The table as rows of cells, with whatever surrounds it on the page."""
    plain = frame.astype(object).to_numpy().tolist()
    rows = [[int(c) if isinstance(c, float) and c.is_integer() else c for c in r] for r in plain]
    rows.insert(0, list(frame.columns))
    if len(rows) < 22 and "Stock" not in frame and choose.maybe("years across", 0.2):
        rows = [list(row) for row in zip(*rows, strict=True)]
    elif choose.maybe("stacked", 0.5):
        rows = _stacked(rows, choose)
    if choose.maybe("title"):
        rows = [["Table 2. Simulated counts"], [], *rows]
    if choose.maybe("footnote"):
        rows += [[], ["Source: simulated for a test"]]
    return rows


def _stacked(rows, choose):
    """The table cut in two under its header, or with a table of something else above or below."""
    header, *body = rows
    other = [["Year", "Tags", "Boats"], *([1940 + i, 310 + i * i, 17] for i in range(6))]
    match choose.one("cut", "above", "below"):
        case "cut":
            return [header, *body[:7], [], ["Continued"], header, *body[7:]]
        case "above":
            choose.unread = 6
            return [*other, [], *rows]
        case _:
            choose.unread = 6
            return [*rows, [], *other]


def _text(frame, choose):
    separator, point = choose.one((",", "."), ("\t", "."), (";", ","), ("|", "."), (" ", "."))
    thousands = choose.one("", "", "," if point == "." else ".")

    def written(cell):
        if isinstance(cell, str) or 1900 < cell < 2100:
            return str(cell)
        return f"{cell:,}".translate({ord(","): thousands, ord("."): point})

    rows = [list(map(written, row)) for row in _rows(frame, choose)]
    ending = choose.one("\n", "\r\n")
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(choose.one("utf-8", "utf-8-sig", "utf-16", "cp1252"))


def _workbook(frame, choose):
    rows = _rows(frame, choose)
    if choose.one("xlsx", "ods") == "ods":
        return ods(rows)
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _r_data(frame, choose):
    kind = choose.one("rds", "rda")
    columns = {
        c: v.to_numpy(float) if v.dtype.kind in "if" else v.to_numpy(str) for c, v in frame.items()
    }
    value = {"table": columns} if kind == "rda" else columns
    data = rdata.conversion.convert_python_to_r_data(value, file_type=kind)
    return rdata.unparser.unparse_data(data, file_type=kind)


def mutated(content, rng):
    """The file with a few of its bytes, words or lines changed, lost or repeated."""
    junk = [b"", b",", b'"', b"\n", b"-", b"1e999", b"0", b"Year", b"\xff\xff\xff\x7f", b"NA", b"%"]
    for _ in range(rng.integers(1, 5)):
        pieces = content.split(glue := [b"\n", b",", b" ", b"\t", b"\0", b"0"][rng.integers(6)])
        here, there = rng.integers(len(pieces), size=2)
        changes = (
            [],
            [pieces[there]],
            [pieces[here]] * 2,
            [junk[rng.integers(len(junk))]],
            [pieces[here][: rng.integers(len(pieces[here]) + 1)] + rng.bytes(1)],
        )
        pieces[here : here + 1] = changes[rng.integers(len(changes))]
        content = glue.join(pieces)
    return content
