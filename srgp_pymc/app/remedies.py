"""A note's remedies as buttons, which set a control or lead to it."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from srgp_pymc.app.controls import CONTROLS, KIND, KINDS, ON, SALMON, Control
from srgp_pymc.app.job import Form
from srgp_pymc.notes import Note, Remedy, Setting

_RUN_OF_SETTINGS = re.compile(r"(\{\}(?: \{\})*)")
_LISTS = {"sheets": "sheet", "names": "name"}
"""The values of a note that list what a control may be set to."""
_MOST_CHOICES = 1_000


class Button(NamedTuple):
    """It gives the controls these `values`, or leads to the control `focus`."""

    label: str
    values: dict[str, str]
    focus: str = ""


def pieces(remedy: Remedy, form: Form) -> list[str | Button]:
    """The advice, with a button for each setting. Settings that stand together share one.

    It is empty if the advice is for the command line alone.
    """
    settings, found = list(remedy.settings), list[str | Button]()
    if settings and not any(map(_control, settings)):
        return []
    for index, text in enumerate(_RUN_OF_SETTINGS.split(remedy.advice)):
        count = text.count("{}") if index % 2 else 0
        together, settings = settings[:count], settings[count:]
        found.append(_button(together, form) if together else text)
    return found


def choices(note: Note, form: Form) -> list[Button]:
    """A button for each sheet, stock or column that an error asks the user to choose among."""
    values = note.values
    offered = [(n, Setting(key, n)) for own, key in _LISTS.items() for n in values.get(own, ())]
    if "role" in values:
        offered += [(name, Setting(values["role"], name)) for name in values.get("columns", ())]
    if note.code == "several_stocks" and "column" in values:
        column = values["column"]
        offered += [(name, Setting("where", {column: name})) for name in sorted(values["stocks"])]
    buttons = ((name, _button([setting], form)) for name, setting in offered[:_MOST_CHOICES])
    return [b._replace(label=str(name)) for name, b in buttons if isinstance(b, Button) and name]


def _button(settings: list[Setting], form: Form) -> Button | str:
    if any(setting.keyword == "semelparous" for setting in settings):
        return Button(KINDS[SALMON][0], {KIND.flag: SALMON})
    values, labels, focus = {}, [], ""
    for setting in settings:
        if (control := _control(setting)) is None:
            return f"{setting.typed('terminal')} (on the command line)"
        if control.kinds and form.get(KIND.flag) not in control.kinds:
            values[KIND.flag] = control.kinds[0]
        if setting.value is None:
            focus = control.flag
            labels.append(f"{control.label}…")
        elif control.widget == "switch":
            values[control.flag] = ON
            labels.append(control.label)
        else:
            texts = list(_texts(setting, control))
            kept = form.get(control.flag, "").splitlines() if control.widget == "lines" else []
            values[control.flag] = "\n".join(dict.fromkeys([*kept, *texts]))
            said = (f"up to {text[1:]}" if text.startswith(":") else text for text in texts)
            labels.append(f"{control.label}: {', '.join(said)}")
    return Button("; ".join(labels), values, focus)


def _control(setting: Setting) -> Control | None:
    if setting.keyword == "semelparous":
        return KIND
    flag = setting.flag.split()[0] if setting.flag else setting.keyword.replace("_", "-")
    return CONTROLS.get(flag.removeprefix("--"))


def _texts(setting: Setting, control: Control) -> Iterator[str]:
    """The setting's value as it is typed after its flag."""
    value = setting.value
    if isinstance(value, Mapping):
        for name, wanted in value.items():
            each = wanted if isinstance(wanted, list | tuple) else [wanted]
            sign = "" if name.endswith(("=", "<", ">")) else "="
            yield from (f"{name}{sign}{one}" for one in each)
    elif setting.flag and (typed := shlex.split(setting.flag)[1:]):
        yield typed[0]
    elif isinstance(value, list | tuple):
        yield from map(str, value) if control.widget == "checks" else [",".join(map(str, value))]
    else:
        yield str(value)
