"""The names that the field gives its columns.

A heading is reduced to its letters and digits, without case, accents or bracketed units, and
matched whole. So "Total Escapement (fish)" names spawners, and "Escapement CV" does not.
"""

import functools
import re
import unicodedata

from srgp_pymc.data.tables.table import Column

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_REMARK = re.compile(r"[(\[{](?!(?:cv|se|sd)\b)[^)\]}]*[)\]}]")
_NOT_AN_ABUNDANCE = re.compile(
    r"\b(log\d*|ln|se|sd|cv|ci|var|lo|low|lower|hi|high|upper|lcl|ucl|resid\w*|dev\w*|percent"
    r"|prop\w*|ratio|per spawner|predicted|fitted|goal)\b|%|/ ?(s|spawner)\b"
)
_OTHER_QUANTITIES = frozenset(
    {"per", "age", "year", "yr", "rate", "hatchery", "jack", "jacks", "pred", "lag", "weight"}
    | {"length", "date", "timing", "quality", "survival", "min", "max", "forecast", "expected"}
)
_UNITS = (
    "(in|x)?(1?0{3,6}s?|thousands?|millions?|billions?|tonnes|tons|[km]?t|kg|lbs?|fish|numbers?"
    r"|nos?|num|n|k|of|e0\d)"
)
_BEFORE = (
    "(total|tot|adults?|by|brood|year|yr|annual|estimated|est|observed|obs|median|mean|number|num"
    "|no|n|of|natural|wild|origin|effective|eff|female|sockeye|chum|pink|coho|chinook|salmon){0,5}"
)
_AFTER = (
    "(total|tot|all|adults?|abundance|abund|count|estimated?|est|observed|obs|median|med|mean|midpoint|value"
    f"|index|size|biomass|natural|wild|females?|by|brood|year(?<=broodyear)|{_UNITS}){{0,5}}"
)
_BIOMASS = (
    "ssb|sb|spb|spbio|spawn(ing|er)?(stock)?(bio|biomass|output)|stocksize|maturebiomass|bsr"
    "|gytebestand|(産卵)?親魚(資源)?(量|重量)"
)
_SPAWNERS = (
    f"{_BIOMASS}|spawners?|spawn|spwn|spn|spawning(stock|escapement|population)?|ssn|escapements?"
    "|escpmt|escap|escape|esc|efs|ets|parents?|parentstock|geniteurs|reproducteurs|echappees?"
    "|desovantes|reproductores|(産卵)?親魚尾?数"
)
_RECRUITS = (
    "recruits?|recruitments?|recs?|recr|recruit0|predrecr|recrues|recrutement|reclutas"
    "|reclutamiento|rekrutt?er(ing)?|rekruten|rect|加入(量|尾数)?"
)
_RETURNS = "returns?|ret|rtn|retours?|回帰尾?数"
_YEAR = "(years?|yrs?)"

_BROOD_YEAR = 3
# For each role, the patterns by rank. A higher rank wins, and a tie is the user's to settle.
_RANKS = {
    "year": {
        _BROOD_YEAR: f"(brood|brd|b|by|spawn|spawning|parent|parental|cohort){_YEAR}"
        "|by|brood|cohort|yearclass|anneedeponte|年級群?",
        2: f"(ts)?{_YEAR}|annee|anos?|anno|jahr|jaar|a?ar|vuosi|rok|年度?|漁期年?|西暦",
        1: f"(return|ret|run|calendar|cal|escapement|esc|fishing|model){_YEAR}|season|date|time",
    },
    "spawners": {
        2: f"{_BEFORE}({_SPAWNERS}){_AFTER}",
        1: f"(s|sp|stock|eggs|eggproduction|adults)(obs|tot|total|{_UNITS}){{0,2}}",
    },
    "recruits": {
        3: f"{_BEFORE}({_RECRUITS}){_AFTER}|(total)?(by|brood{_YEAR}?)(total)?({_RETURNS}){_AFTER}",
        2: f"{_BEFORE}({_RETURNS}){_AFTER}",
        1: f"(r|smolts?|progeny|offspring)(obs|tot|total|{_UNITS}){{0,2}}|(total|tot)r"
        rf"|({_RECRUITS}|r)(at)?age\d\d?{_AFTER}|age\d\d?({_RECRUITS}){_AFTER}",
    },
    "stock": {
        2: "(fish)?stock(name|id|code|label|keylabel)?|stk(name)?|pop(ulation)?(name|id)?"
        "|cu(nm|name|id)?|conservationunit|bestand",
        1: "(river|system|stream|lake|species|area|region|location|site)(name)?|name|id",
    },
}
_OTHERS = {
    "biomass": f"{_BEFORE}({_BIOMASS}){_AFTER}",
    "fishing mortality": r"f|fbar\d*|fishing(pressure|mortality)|meanf\d*",
    "calendar year": f"(return|ret|run|calendar|cal){_YEAR}",
    "lag": "(recruitment|recruit|rec)age|age(at|of)recruitment",
    "spr0": "spr0",
    "natural_mortality": "naturalmortality",
    "group": "group",
    "species": "species(name)?",
    "spawner_units": "(stocksize|ssb|spawners?)units?",
    "recruit_units": "unitofrecruitment|(recruitment|recruits?)units?",
    "spawner description": "stocksizedescription",
    "assessment": "assessmentkey",
    "total": "total|sum",
    "catch": f"{_BEFORE}(commercial)?(catch|harvest){_AFTER}",
    "total harvest": f"(total|tot|all)(catch|harvest){_AFTER}|(catch|harvest)(total|tot|all)",
    "run": f"{_BEFORE}run{_AFTER}",
    "age": "(total|tot|return|fish|european|euro)?ages?(class|group|atreturn)?",
    "value": "(ts)?val(ue)?|est(imate)?|median|mean|mle|data|count|n|numbers?",
    "part": "sex|month|week|quarter|seas(on)?|fleet|gear|fishery|(freshwater|fw|ocean|sea|sw)age",
    "quantity": "quantity|variable|var|tsid|estimate|parameter|metric|measure|series",
    "flag": "(use|used|include|included|keep|valid)(flag|data|inmodel|infit)?",
}
_AGE = re.compile(
    r"(?:(?<!\d)(?<!\d\.)(\d[._,]\d)|aged?[ ._-]*(\d\d?)\+?"
    r"|^(?:[anprx]|rec|ret|recruits?|returns?|run|prop|pct)?[ ._]?(\d\d?))"
    r"(?:[ ._(\[-]+(?:recruits?|recs?|returns?|run|fish|adults?|n|num|numbers?|counts?|p|prop"
    r"|proportion|pct|percent|share|%|years?|olds?))*[)\] ]*$"
)
_WORDS = {
    "spawners": "spawners|escapement|ssb",
    "recruits": "recruits|recruitment|returns?",
    "harvest": "harvests?|catch(es)?",
    "run": "run",
}
_FOR_CALENDAR_YEAR = re.compile(f"(return|run|calendar){_YEAR}")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKD", re.sub("[ªºᵃ-ᵛᶜᶠ¹²]", "", text)).casefold()


def key(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, _folded(text)))


def _without_remarks(heading: str) -> str:
    """A heading without what it has in brackets, unless that is the name of an error."""
    return _REMARK.sub(" ", _folded(heading[:100])).strip()


@functools.lru_cache(maxsize=4096)
def forms(heading: str) -> tuple[str, str]:
    """What a usual name is matched with: the heading's key, and its key without remarks."""
    return key(heading[:100]), key(_without_remarks(heading))


@functools.lru_cache(maxsize=4096)
def _stem(heading: str) -> str:
    """A heading's key without remarks or a footnote's letter; empty if it is no abundance."""
    if _NOT_AN_ABUNDANCE.search(_folded(heading[:100])):
        return ""
    return key(re.sub(r"(?<=\w{3}) [a-f]$", "", _without_remarks(heading)))


def heading_rank(heading: str, role: str) -> int:
    """How surely one heading names a role: 0 for not at all."""
    stem = _stem(heading)
    return next((rank for rank, form in _RANKS[role].items() if re.fullmatch(form, stem)), 0)


def rank(column: Column, role: str) -> int:
    """How surely a column has a role. Its whole heading overrules its parts."""
    whole = heading_rank(column.heading, role)
    if role == "recruits" and _FOR_CALENDAR_YEAR.search(key(column.heading)):
        return 0
    if role == "recruits" and is_age_class(column):
        return min(whole, 1)
    if whole or (role != "year" and not _stem(column.heading)):
        return whole
    return max((heading_rank(alias, role) for alias in column.aliases), default=0)


def mentions(column: Column, role: str) -> bool:
    """Whether a heading has a role's word among others unknown, as "AEQ recruitment" does."""
    words = _words(column)
    others = _OTHER_QUANTITIES - ({"age"} if is_age_class(column) else set())
    named = any(re.fullmatch(_WORDS[role], word) for word in words)
    return named and not is_statistic(column) and others.isdisjoint(words)


def is_statistic(column: Column) -> bool:
    """Whether a heading names an error, a bound, a logarithm or a ratio, and so no abundance."""
    return (
        _NOT_AN_ABUNDANCE.search(" ".join([_folded(column.heading), *_words(column)])) is not None
    )


def _words(column: Column) -> list[str]:
    return re.findall(r"[a-z]+", _folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.heading)))


def is_brood_year(column: Column) -> bool:
    """Whether a heading says that its years are those of spawning."""
    return rank(column, "year") == _BROOD_YEAR


def heading_means(heading: str, meaning: str) -> bool:
    """`means`, for one heading."""
    return re.fullmatch(_OTHERS[meaning], _stem(heading)) is not None


def means(column: Column, meaning: str) -> bool:
    """Whether a column has one of the lesser meanings, such as "lag" or "species"."""
    return any(heading_means(alias, meaning) for alias in column.aliases)


@functools.lru_cache(maxsize=4096)
def age_label(heading: str) -> str | None:
    """The "1.3" or "4" of a heading such as "a1.3", "Rec_Age4" or "Age 4 Recruits"."""
    match = _AGE.search(_folded(heading[-100:]))
    return match and (match[1] or match[2] or match[3])


def is_age_class(column: Column) -> bool:
    """Whether a heading states an age class."""
    return age_label(column.heading) is not None


def stated_age(column: Column) -> int | None:
    """The age in a heading such as "Recruitment (age 3)"."""
    match = re.search(r"(?<![a-z]{4})age[ ._-]*(\d\d?)(?![\d.])", _folded(column.heading))
    return int(match[1]) if match else None


def stated_units(column: Column) -> str | None:
    """The units in a heading such as "SSB (tonnes)"."""
    remarks = _BRACKETS.findall(unicodedata.normalize("NFKC", column.heading))
    return next((r for r in remarks if re.fullmatch(f"({_UNITS}){{1,4}}", key(r))), None)
