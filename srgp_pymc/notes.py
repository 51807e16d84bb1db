"""A caveat or a cause of failure as data: a code to test, its values, and what the user can do.

A note is worded once. Python's user gets it with its remedies as keywords, the terminal with them
as flags, and a report's page without them. Code tests `Note.code`, and never a note's text.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

type Audience = Literal["python", "terminal", "page"]


@dataclass(frozen=True)
class Setting:
    """An option that a remedy sets, by its Python `keyword`.

    `value` is None where the user must choose it, and True for a switch. `flag` is what to type on
    the command line, where that is not the keyword with dashes followed by the value. With
    `flag_beside`, Python's user is shown the flag too, as in all the readers' messages.
    """

    keyword: str
    value: Any = None
    flag: str | None = None
    flag_beside: bool = False

    def typed(self, audience: Audience) -> str:
        """As a Python keyword, or as a flag."""
        if audience == "python":
            shown = json.dumps(self.value, ensure_ascii=False)
            literal = shown if isinstance(self.value, str) else repr(self.value)
            keyword = f"{self.keyword}={'' if self.value is None else literal}"
            return f"{keyword} ({self.typed('terminal')})" if self.flag_beside else keyword
        flag = "--" + self.keyword.replace("_", "-")
        if self.flag or self.value is None or self.value is True:
            return self.flag or flag
        if isinstance(self.value, Mapping):
            texts = [f"{name}={wanted}" for name, wanted in self.value.items()]
        elif isinstance(self.value, list | tuple):
            texts = [",".join(map(str, self.value))]
        else:
            texts = [str(self.value)]
        # argparse takes a separate word that starts with a dash for another flag.
        return " ".join(f"{flag}{'=' if t.startswith('-') else ' '}{_quoted(t)}" for t in texts)


@dataclass(frozen=True, init=False)
class Remedy:
    """What to do about a note: `advice` with a ``{}`` for each of its `settings`."""

    advice: str
    settings: tuple[Setting, ...]

    def __init__(self, advice: str, *settings: Setting | str) -> None:
        own = tuple(Setting(s) if isinstance(s, str) else s for s in settings)
        vars(self).update(advice=advice, settings=own)

    def worded(self, audience: Audience) -> str:
        """The advice, with each setting as this audience types it."""
        first, *rest = self.advice.split("{}", len(self.settings))
        typed = (setting.typed(audience) for setting in self.settings)
        return first + "".join(a + b for a, b in zip(typed, rest, strict=True))


class Note(str):
    """A caveat or a cause of failure: a string that also has a code to test.

    Parameters
    ----------
    code
        What kind of note it is. Test this, and never the text.
    fact
        What was found.
    *remedies
        What the user can do about it, which follows the fact in the text.
    subject
        The stock, file or model that it is about, which stands before the fact.
    **values
        The figures that it quotes, kept in `values`.
    """

    code: str
    fact: str
    remedies: tuple[Remedy, ...]
    subject: str | None
    values: dict[str, Any]

    def __new__(
        cls, code: str, fact: str, *remedies: Remedy, subject: str | None = None, **values: Any
    ) -> Self:
        note = super().__new__(cls, _worded(subject, fact, remedies, "python"))
        note.code, note.fact, note.remedies, note.subject = code, fact, remedies, subject
        note.values = json.loads(json.dumps(values, default=lambda array: array.tolist()))
        return note

    @classmethod
    def of(cls, text: str) -> "Note":
        """A note as it is. Plain text, such as a user's own note, gets the code "text"."""
        return text if isinstance(text, Note) else cls("text", str(text))

    def worded(self, audience: Audience) -> str:
        """The note as this audience needs it."""
        return _worded(self.subject, self.fact, self.remedies, audience)

    def about(self, subject: str | None) -> "Note":
        """The same note with a subject before it, or with none."""
        if subject and self.subject:
            subject = f"{subject}: {self.subject}"
        return Note(self.code, self.fact, *self.remedies, subject=subject, **self.values)

    def with_remedies(self, *remedies: Remedy) -> "Note":
        """The same note, followed by these remedies too."""
        every = (*self.remedies, *remedies)
        return Note(self.code, self.fact, *every, subject=self.subject, **self.values)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as values that JSON holds."""
        return vars(self) | {"remedies": [asdict(remedy) for remedy in self.remedies]}

    @classmethod
    def from_dict(cls, state: Mapping[str, Any]) -> "Note":
        """The inverse of `to_dict`."""
        remedies = (
            Remedy(remedy["advice"], *(Setting(**setting) for setting in remedy["settings"]))
            for remedy in state["remedies"]
        )
        subject, values = state["subject"], state["values"]
        return cls(state["code"], state["fact"], *remedies, subject=subject, **values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Note.from_dict, (self.to_dict(),)


def worded(text: str, audience: Audience) -> str:
    """A note as this audience needs it, and any other text as it is."""
    return text.worded(audience) if isinstance(text, Note) else text


def coded(notes: Iterable[str], *codes: str) -> list[Note]:
    """Those of the notes that have one of these codes."""
    return [note for note in notes if isinstance(note, Note) and note.code in codes]


def stored(notes: Iterable[str]) -> dict[str, Any]:
    """Notes for a saved file: their text under "notes", and the rest by that text."""
    texts = list(notes)
    details = {str(note): note.to_dict() for note in texts if isinstance(note, Note)}
    return {"notes": list(map(str, texts))} | ({"note_details": details} if details else {})


def restored(state: Mapping[str, Any]) -> tuple[str, ...]:
    """The inverse of `stored`. A note with no details stays as it is."""
    notes, details = state.get("notes", ()), state.get("note_details", {})
    texts = [notes] if isinstance(notes, str) else notes
    return tuple(
        text if isinstance(text, Note) else Note.from_dict(own) if own else str(text)
        for text in texts
        for own in [details.get(str(text))]
    )


def as_attrs(notes: Iterable[str]) -> dict[str, str]:
    """Notes for a Dataset or DataFrame, as text that netCDF holds: a line each, and their JSON."""
    each = [Note.of(text) for text in notes]
    details = json.dumps([note.to_dict() for note in each], ensure_ascii=False)
    return {"notes": "\n".join(each), "note_details": details}


def in_attrs(attrs: Mapping[Any, Any]) -> tuple[Note, ...]:
    """The inverse of `as_attrs`. Where only the text is kept, each line is a note with no code."""
    text = str(attrs.get("notes", ""))
    notes = tuple(map(Note.from_dict, json.loads(attrs.get("note_details", "[]"))))
    return notes if "\n".join(notes) == text else tuple(map(Note.of, text.splitlines()))


def _worded(subject: str | None, fact: str, remedies: Iterable[Remedy], audience: Audience) -> str:
    advice = [] if audience == "page" else [remedy.worded(audience) for remedy in remedies]
    return " ".join(filter(None, [f"{subject}:" if subject else "", fact, *advice]))


def _quoted(text: str) -> str:
    """Double quotes serve in every shell, Windows' too."""
    return text if re.fullmatch(r"[\w.:=-]+", text) else f'"{text}"'
