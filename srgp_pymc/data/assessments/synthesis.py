"""What Stock Synthesis's output states beside its pairs: the biology, the catches and spr0.

Its spawners are those of the females, and its recruits are of both sexes. So a recruit here
suffers the females' mortality, and its weights are scaled to give the females' spawning and both
sexes' catch. The result is held against the report's own unfished spawners per recruit.
"""

import io
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from srgp_pymc.data import limits
from srgp_pymc.data.assessments.assessment import Assessment
from srgp_pymc.data.assessments.by_year import years_by_ages
from srgp_pymc.data.validate import Floats
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.notes import Note

_VERSION = re.compile(rb"(\xef\xbb\xbf)?\s*#V3\.\d")
_F_AGES = re.compile(
    r"for\.ages:\.(\d+)-(\d+)|for_ages_(?:unweighted_)?(\d+)_(\d+)|for\.nages/2=((\d+))"
)
_RENAMED = {"gender": "sex", "year": "yr"}
_LINES_TO_HEADER = 40
_FEMALE = 1
_SAME_SPR0 = 0.02
_SAME_SEXES = 0.1
"""The sexes count as alike if their mortalities differ by less than this share."""
_BARANOV_STEPS = 500


def is_output(source: object) -> bool:
    """Whether a file in memory was written by Stock Synthesis."""
    return isinstance(source, io.BytesIO) and _VERSION.match(source.getvalue()) is not None


def from_output(name: str, content: bytes) -> Assessment:
    """All that can be read from a Report.sso or ss_summary.sso. What cannot is its `fault`."""
    limits.check_shape(name, content.count(b"\n"), 0)
    report = _Report(content.decode("latin-1"))
    stock = Assessment(name, spr0=report.stated_spr0())
    try:
        with np.errstate(all="ignore"):
            stock = _with_catch(stock, report)
            return _with_biology(stock, report)
    except SrgpError as error:
        cause = str(error)
    except (LookupError, ValueError, TypeError):  # a table is cut short, or has other columns
        cause = "its tables at age are not laid out as versions 3.24 and 3.30 write them"
    fact = f"The biology in {name} cannot be read: {cause}."
    return replace(stock, fault=Note("synthesis_biology", fact))


class _Report:
    def __init__(self, text: str) -> None:
        self.text, self.lines = text, [line.strip() for line in text.splitlines()]

    def numbers(self, label: str) -> list[float]:
        """The positive numbers that follow a label at the start of a line."""
        match = re.search(rf"^ ?(?:{label}):?((?: +[\d.e+-]+)+)", self.text, re.I | re.M)
        values = pd.to_numeric(match[1].split() if match else [], errors="coerce")
        return [float(value) for value in values if 0 < value < math.inf]

    def stated_spr0(self) -> tuple[float, ...]:
        """With the biology of the first year, and with that of the benchmark years."""
        eras = ("virgin", "unfished")
        both = [(self.numbers(f"S[SP]B_{era}"), self.numbers(f"Recr_{era}")) for era in eras]
        ratios = (spawners[0] / recruits[0] for spawners, recruits in both if spawners and recruits)
        return tuple(ratio for ratio in ratios if 0 < ratio < math.inf)

    def table(self, title: str, first: str) -> pd.DataFrame:
        """The section's table whose first heading is `first`. Headings are in lower case."""
        starts = (i for i, line in enumerate(self.lines) if line.startswith(title))
        start = next(starts, len(self.lines))
        for top in range(start, min(start + _LINES_TO_HEADER, len(self.lines))):
            header = [_RENAMED.get(word, word) for word in self.lines[top].casefold().split()]
            if header[:1] == [first]:
                break
        else:
            raise SrgpError(f"it has no table {title}, which a Report.sso in full detail has")
        rows = []
        for line in self.lines[top + 1 :]:
            if len(words := line.split()) < len(header):
                break
            rows.append(words[: len(header)])
        limits.check_shape(title, len(rows), len(rows) * len(header), columns=len(header))
        table = pd.DataFrame(rows, columns=header, dtype=object)
        return table.loc[:, ~table.columns.duplicated()]


def _at_age(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The columns that ages head, as numbers, indexed by the `keys`."""
    ages = [heading for heading in rows.columns if heading.isdecimal()]
    values = rows[ages].mask(rows[ages] == "_", np.nan).to_numpy(float)
    index = pd.MultiIndex.from_frame(rows[list(keys)].astype(int))
    return pd.DataFrame(values, index, list(map(int, ages))).groupby(list(keys)).first()


def _with_catch(stock: Assessment, report: _Report) -> Assessment:
    series = report.table("TIME_SERIES", "area").query("era == 'TIME'")
    dead = series.filter(like="dead(b)").astype(float).sum(axis=1)
    catch = dead.groupby(series["yr"].astype(int)).sum()
    estimate = report.numbers(f"S[SP]B_{catch.index[-1]}")
    error = math.sqrt(np.log1p(np.square(estimate[1] / estimate[0]))) if estimate[1:] else 0
    return replace(stock, catch=catch, spawner_log_se=error if 0 < error < math.inf else None)


def _with_biology(stock: Assessment, report: _Report) -> Assessment:
    numbers = report.table("NUMBERS_AT_AGE", "area")
    _refuse_strata(numbers)
    numbers = numbers[numbers["beg/mid"] == "B"]
    virgin = _at_age(numbers.query("era == 'VIRG'"), "sex")
    ages = virgin.columns[virgin.sum().cumsum() > 0]
    alive = _at_age(numbers.query("era == 'TIME'"), "sex", "yr")[ages]
    shares = virgin[ages[0]] / report.numbers("Recr_virgin")[0]

    growth = report.table("Biology_at_age", "seas")
    m = _natural_mortality(report, growth, alive)
    caught, weight = _catches(report, alive)
    f = _fishing_mortality(alive, caught, m)
    factors = report.table("AGE_SELEX", "factor")
    fecundity = _at_age(factors.query("factor == 'Fecund' and sex == '1'"), "yr")[ages]
    years = alive.loc[_FEMALE].index
    spawning = fecundity.reindex(years, method="ffill") * shares[_FEMALE]

    # What a recruit gives to the catch at each age, of both sexes and as if it were female.
    taken = {sex: _catch_per_recruit(f.loc[sex], m.loc[sex]) for sex in shares.index}
    both = sum(share * taken[sex] * weight.loc[sex] for sex, share in shares.items())
    elapsed = ((report.numbers("Spawn_month") or [1])[0] - 1) / 12
    at_age: dict[str, Any] = {
        "M": m.loc[_FEMALE],
        "F": f.loc[_FEMALE],
        # Fish of age 0 are not yet born when their year's spawners are counted.
        "maturity": (spawning > 0) & (ages > 0),
        "stock_wt": spawning,
        "catch_wt": (both / taken[_FEMALE]).fillna(weight.loc[_FEMALE]),
        "F_before_spawning": np.full(spawning.shape, elapsed),
        "M_before_spawning": np.full(spawning.shape, elapsed),
    }
    at_age = {q: years_by_ages("it", years, ages, values) for q, values in at_age.items()}
    _check_spr0(at_age, stock.spr0[0])

    oldest = growth.query("sex == '1'").iloc[-1]
    by_weight = 0.5 < float(oldest["mat*fecund"]) / float(oldest["wt_beg"]) < 1.1
    match = _F_AGES.search(report.text)
    f_ages = [int(age) for age in match.groups() if age] if match else []
    return replace(
        stock,
        at_age=at_age,
        f_ages=(f_ages[0], f_ages[1]) if f_ages and set(f_ages) <= set(ages) else None,
        spawner_units="tonnes" if by_weight else None,
        recruit_units="thousands",
        biology_notes=_notes(report, f + m, by_weight),
    )


def _refuse_strata(numbers: pd.DataFrame) -> None:
    counts = {
        "areas": numbers["area"].nunique(),
        "seasons": numbers["seas"].nunique(),
        "groups of each sex": numbers["morph"].nunique() // max(numbers["sex"].nunique(), 1),
    }
    if several := [f"{count} {what}" for what, count in counts.items() if count > 1]:
        raise SrgpError(f"the model has {listing(several)}, and only one of each can be read")


def _natural_mortality(report: _Report, growth: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """By sex and year. The yearly table mixes up the last two ages, which get the end year's."""
    last = growth.pivot(
        index="sex", columns="int_age" if "int_age" in growth else "age", values="m"
    )
    last = last.astype(float).rename(index=int, columns=int)
    final = last.loc[like.index.get_level_values("sex"), like.columns].set_axis(like.index)
    if "Z_AT_AGE_Annual_1" not in report.text:
        return final
    yearly = _at_age(report.table("Z_AT_AGE_Annual_1", "bio_pattern"), "sex", "yr")
    return yearly.iloc[:, :-2].reindex_like(like).fillna(final)


def _catches(report: _Report, like: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fish killed by all fleets, and their mean weight, by sex and year."""
    rows = report.table("CATCH_AT_AGE", "area").query("era == 'TIME'")
    dead = _at_age(rows.query("type == 'dead'") if "type" in rows else rows, "fleet", "sex", "yr")
    weights = report.table("AGE_SELEX", "factor").query("factor == 'bodywt'")
    weight = _at_age(weights, "fleet", "sex", "yr")
    weight = weight.reindex(weight.index.union(dead.index)).groupby(["fleet", "sex"]).ffill()
    weight = weight.loc[dead.index]
    by_sex = ["sex", "yr"]
    caught = dead.groupby(by_sex).sum()
    mean = ((dead * weight).groupby(by_sex).sum() / caught).fillna(weight.groupby(by_sex).mean())
    return caught.reindex_like(like), mean.reindex_like(like)


def _fishing_mortality(alive: pd.DataFrame, caught: pd.DataFrame, m: pd.DataFrame) -> pd.DataFrame:
    """The F that solves Baranov's equation, C = N (F / Z)(1 − e^−Z)."""
    share, natural = (caught / alive).mask(caught == 0, 0.0).to_numpy(), m.to_numpy()
    f = share
    for _ in range(_BARANOV_STEPS):
        f = share * (f + natural) / -np.expm1(-f - natural)
    return pd.DataFrame(f, alive.index, alive.columns)


def _survivors(z: Floats) -> Floats:
    alive = np.exp(z - z.cumsum(axis=-1))
    alive[..., -1] /= -np.expm1(-z[..., -1])
    return alive


def _catch_per_recruit(f: pd.DataFrame, m: pd.DataFrame) -> pd.DataFrame:
    z = (f + m).to_numpy()
    return f / z * -np.expm1(-z) * _survivors(z)


def _check_spr0(at_age: Mapping[str, pd.DataFrame], stated: float) -> None:
    first = {quantity: table.iloc[0].to_numpy() for quantity, table in at_age.items()}
    spawning = first["maturity"] * first["stock_wt"]
    spr0 = _survivors(first["M"]) @ (spawning * np.exp(-first["M"] * first["M_before_spawning"]))
    if not math.isclose(spr0, stated, rel_tol=_SAME_SPR0):
        raise SrgpError(
            f"its tables give {spr0:.4g} unfished spawners per recruit, where it states "
            f"{stated:.4g}, so the model has some feature that is not read"
        )


def _notes(report: _Report, z: pd.DataFrame, by_weight: bool) -> tuple[Note, ...]:
    notes = []
    sexes = z.index.unique("sex")
    if len(sexes) > 1:
        fact = "The model has two sexes. Spawners and F are the females'; recruits and yield are "
        fact += "of both."
        if not np.allclose(z.loc[sexes[1]], z.loc[_FEMALE], rtol=_SAME_SEXES):
            fact += " The sexes die at different rates, so yields far from recent F are rough."
        notes.append(Note("two_sexes", fact))
    header = re.search(r"^Yr Seas .*?F_(?:std|report)(?: annual_\w)* +(.*)", report.text, re.M)
    if header and len(fleets := header[1].split()) > 1:
        fact = f"F and yield are those of all the model's fleets together: {listing(fleets)}."
        notes.append(Note("all_fleets", fact, fleets=fleets))
    if not by_weight:
        fact = "The model counts spawning in units of its own, such as eggs. Yields are in tonnes."
        notes.append(Note("spawning_output", fact))
    return tuple(notes)
