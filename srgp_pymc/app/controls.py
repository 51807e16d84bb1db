"""The Data screen's controls. Each stands for one flag of `srgp assess`, and none takes a path."""

from typing import Literal, NamedTuple

SALMON, BY_AGE, OTHER = "salmon", "by-age", "other"
KINDS = {
    SALMON: (
        "Salmon, or other fish that spawn once",
        "You have counts of spawners and of the fish that they produced. You get an escapement "
        "goal: how many fish to let spawn.",
    ),
    BY_AGE: (
        "Fish that spawn for years, assessed by age",
        "You have spawning biomass and recruits, and weights, maturity and mortality by age. You "
        "get ICES's reference points: how hard to fish.",
    ),
    OTHER: (
        "Neither, or I have only spawners and recruits",
        "You get the stock's status against a limit, and the trend in its productivity.",
    ),
}
ON = "on"


class Control(NamedTuple):
    """`choices` names a list that the file gives. `lines` and `checks` repeat their flag."""

    flag: str
    label: str
    help: str
    widget: Literal["text", "lines", "choice", "checks", "switch"] = "text"
    choices: str = ""
    example: str = ""
    kinds: tuple[str, ...] = ()
    """The kinds of stock that it is for, if not for all."""


def _column(flag: str, label: str, help: str) -> Control:
    return Control(flag, label, help, "choice", "columns")


_CV = "a number such as 0.1, or a column's heading"
KIND = Control("kind", "Kind of stock", "")
FOLDER = Control(
    "as-folder",
    "These files are one assessment",
    "Tick it for a summary with its tables by age. Otherwise the files are joined by year.",
    "switch",
)
BIOLOGY = Control("biology", "Biology by age", "", kinds=(BY_AGE,))
ABOUT = (
    Control(
        "current-goal",
        "The goal now in force, if any",
        "The answer will say whether to keep, raise or lower it.",
        example="70,000 to 150,000",
        kinds=(SALMON,),
    ),
    Control(
        "lag",
        "Age of the recruits (lag)",
        "For a table that lists recruits in the year they appear: their age in years. Leave it "
        "empty if each row's recruits came from that row's spawners.",
    ),
    Control(
        "spawner-units", "Units of the spawners", "For labels only.", example="fish, or tonnes"
    ),
)
GROUPS = {
    "Sheet, columns and years": (
        Control("sheet", "Sheet", "Several are joined by year.", "checks", "sheets"),
        _column("year", "Year", "The year of spawning (the brood year), or the calendar year."),
        _column("spawners", "Spawners", "The escapement, or the spawning biomass."),
        Control(
            "recruits", "Recruits", "The offspring. Several are added up.", "checks", "columns"
        ),
        Control("years", "Years to use", "Leave out an end to keep it open.", example="1975:2015"),
        Control("exclude-years", "Years to leave out", "Or click them.", example="1989,1995:1997"),
        Control(
            "where",
            "Rows to use",
            "For a table of several stocks: one condition on each line.",
            "lines",
            example="River=Kenai",
        ),
        Control("name", "Name of the stock", "For the report; or which FLStock of several."),
        Control("recruit-units", "Units of the recruits", "For labels.", example="thousands"),
    ),
    "The file's layout": (
        Control("header", "Row of the headings", "Counted from 1, as a spreadsheet does."),
        Control(
            "missing", "Codes for a missing value", "One on each line.", "lines", example="-99"
        ),
        Control("decimal", "Decimal mark", "A point or a comma.", "choice", "marks"),
        Control("separator", "Between columns", "One character, or the word tab or space."),
        Control("encoding", "Encoding", "If accented letters look wrong.", example="cp1252"),
        _column("value", "Column of values", "Where each quantity or age has a row of its own."),
        Control("partial-sums", "Count missing ages as zero", "In a sum of recruits.", "switch"),
    ),
    "Runs by calendar year, and errors in counts": (
        _column("run", "Total run", "The escapement and the harvest together."),
        Control("harvest", "Harvest", "Several are added up.", "checks", "columns"),
        Control("ages", "Ages at return", "Their columns, or the one age.", example="4=A4,5=A5"),
        _column("escapement", "Escapement", "The count of all the spawners."),
        Control("escapement-cv", "Error in the escapement", f"Its CV (error over size): {_CV}."),
        Control("harvest-cv", "Error in the harvest", f"Its CV: {_CV}."),
        Control("run-cv", "Error in the run", f"Its CV: {_CV}."),
        Control("sample-size", "Fish aged a year", "The effective number, or a column's heading."),
        Control("index", "Indices of escapement", "One on each line.", "lines", example="Weir=0.2"),
        Control("spawner-cv", "Error in a brood table's spawners", f"Its CV: {_CV}."),
    ),
    "Biology": (
        Control(
            "spr0",
            "Spawners from one recruit",
            "What one recruit adds to the spawners over its life if it is not fished, in the "
            "table's units (spr0). For salmon it is 1, unless only females are counted.",
            kinds=(OTHER, SALMON),
        ),
        Control(
            "natural-mortality",
            "Natural mortality",
            "The adults' M, a year.",
            example="0.2",
            kinds=(OTHER,),
        ),
        *(
            control._replace(kinds=(BY_AGE,))
            for control in (
                Control("biology-years", "Years of the biology", "The last ten, if empty."),
                Control("fbar", "Ages of the mean F", "F is fishing mortality.", example="2:4"),
                Control("recruit-age", "First age of the biology", "If that is not the lag."),
                Control("biology-scale", "Scale of the weights", "1 for kg, thousands and tonnes."),
                Control("biology-sheet", "Sheet of the biology", "In a workbook of several."),
                Control(
                    "biology-column",
                    "Other headings in the biology",
                    "One on each line.",
                    "lines",
                    example="stock_wt=mass",
                ),
                Control("landings", "Leave discards out of the yield", "", "switch"),
                Control("no-plus-group", "No fish outlive the last age", "", "switch"),
            )
        ),
    ),
    "The analysis": (
        Control(
            "limit",
            "An agreed limit",
            "The spawners that the stock should stay above (for ICES, B_lim). If empty, it is "
            "estimated.",
        ),
        Control("curve", "One curve to lead", "If your agency has its own.", "choice", "curves"),
        Control("recent", "Years that status averages", "If empty, one year or one generation."),
        Control("b0-share", "Share of the unfished stock", "A further benchmark.", example="0.4"),
        Control(
            "project",
            "Harvest rules to project",
            "Year by year, in the report. One on each line.",
            "lines",
            example="rate=0.4",
        ),
        Control("return-ages", "Ages for projections", "As shares.", example="4=0.3,5=0.7"),
        Control("seed", "Random seed", "The same seed gives the same numbers."),
    ),
}
FLAGS = {control.flag: control for group in (ABOUT, *GROUPS.values()) for control in group}
CONTROLS = FLAGS | {control.flag: control for control in (KIND, FOLDER, BIOLOGY)}
