"""Cut the spawners and recruits out of Stock Synthesis's Report.sso or ss_summary.sso."""

import re
from dataclasses import replace

from srgp_pymc.data.tables import names
from srgp_pymc.data.tables.options import Options, as_list
from srgp_pymc.data.tables.table import Grid
from srgp_pymc.errors import SrgpError

_SPAWN_RECRUIT = re.compile(r"^[ \t]*(?:Yr|year)[ \t]+\S+[ \t]+exp_recr[ \t].*", re.MULTILINE)
_TIME_SERIES = re.compile(r"^[ \t]*Area[ \t]+Yr[ \t]+Era[ \t].*\bRecruit_0\b.*", re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*(SPAWN_RECRUIT|TIME_SERIES)\b", re.MULTILINE)
_VERSION = re.compile(r"\s*#V3\.\d")
_UNDATED = ("S/Rcurve", "Virg", "Init")
_LABELLED = re.compile(
    r"[ \t]*(SSB|SPB|Recr|(?:Early|Main|Late)_RecrDev|ForeRecr)_(\d{1,4})[ \t]+(\S+)"
)


def synthesis_grid(name: str, text: str, options: Options) -> Grid | None:
    """The pairs in a file of Stock Synthesis output. None for any other text."""
    if options.separator not in (None, " "):
        return None
    if _SECTION.search(text):
        pairs, series = _section(name, text, _SPAWN_RECRUIT), _section(name, text, _TIME_SERIES)
        if pairs and not (series and _asks_for_series(pairs, options)):
            width = len(pairs.rows[0])
            rows = [[*row, *[""] * width][:width] for row in pairs.rows]
            return replace(pairs, origin=f"{name}, SPAWN_RECRUIT", rows=rows)
        if series:
            return _with_deviations(series, pairs) if pairs else series
    return _summary(name, text) if _VERSION.match(text) else None


def _section(name: str, text: str, header: re.Pattern[str]) -> Grid | None:
    """A header, and the unbroken rows of numbers below it."""
    if not (match := header.search(text)):
        return None
    first = text.count("\n", 0, match.start()) + 1
    rows, lines = [match[0].split()], [first]
    for number, line in enumerate(text[match.end() :].split("\n")[1:], start=first + 1):
        words = line.split()
        if words and words[0].isdigit():
            rows.append(words)
            lines.append(number)
        elif not words or words[0] not in _UNDATED:
            break
    return Grid(name, rows, lines, "line", " ") if rows[1:] else None


def _asks_for_series(pairs: Grid, options: Options) -> bool:
    """Whether the options speak of TIME_SERIES: a lag, or a column that only it has."""
    asked = (*options.named_columns, *as_list(options.covariates), *(options.where or ()))
    known = set(map(names.key, pairs.rows[0]))
    elsewhere = options.header not in (None, pairs.lines[0])
    return bool(options.lag) or elsewhere or any(names.key(str(n)) not in known for n in asked)


def _with_deviations(series: Grid, pairs: Grid) -> Grid:
    if "dev" not in pairs.rows[0]:
        return series
    at, width = pairs.rows[0].index("dev"), len(series.rows[0])
    deviation = {row[0]: row[at] for row in pairs.rows[1:] if row[at:]} | {"Yr": "dev"}
    rows = [[*row[:width], deviation.get(row[1], "")] for row in series.rows if row[width - 1 :]]
    return replace(series, rows=rows) if len(rows) == len(series.rows) else series


def _summary(name: str, text: str) -> Grid | None:
    """ss_summary.sso's lines, such as SSB_1990 and Recr_1990, as a SPAWN_RECRUIT table."""
    years: dict[str, dict[str, str]] = {}
    lines: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if match := _LABELLED.match(line):
            label = match[1].replace("SPB", "SSB").rpartition("_")[2]
            years.setdefault(match[2], {})[label] = match[3]
            if label == "SSB":
                lines[match[2]] = number
    if not lines:
        if "Stock_Synthesis" in text[:300]:
            raise SrgpError(
                f"{name} is a Stock Synthesis file with no table of spawners and recruits. "
                "Read the run's Report.sso or ss_summary.sso."
            )
        return None
    rows = [["Yr", "SpawnBio", "pred_recr", "era", "dev"]]
    for year in lines:
        found = years[year]
        era = "Fore" if "ForeRecr" in found else "Time"
        rows.append([year, found["SSB"], found.get("Recr", ""), era, found.get("RecrDev", "")])
    if "#_PARAMETERS" not in text and not any("RecrDev" in found for found in years.values()):
        rows = [row[:-1] for row in rows]
    return Grid(f"{name}, SSB and Recr", rows, [0, *lines.values()], "line")
