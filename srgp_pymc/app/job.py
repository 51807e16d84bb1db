"""The controls as a command line, and that as a call of `assess`, by the command's parser."""

import argparse
import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from srgp_pymc.app.controls import BY_AGE, FLAGS, FOLDER, KIND, SALMON
from srgp_pymc.cli import assess
from srgp_pymc.cli.advice import advice_settings
from srgp_pymc.cli.inputs import given_options, source_of
from srgp_pymc.cli.state_space import run_errors
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note, Remedy

type Form = Mapping[str, str]
"""The text in each control, by its flag. Several values have a line each."""

_SAME_NAME = ("recruit_age", "current_goal", "curve", "spawner_cv", "fbar", "landings")
_OF_BIOLOGY = ("biology_years", "biology_scale", "biology_sheet")


@dataclass(frozen=True)
class Job:
    """The `sources`, by their names in the visitor's folder, and each flag with any value."""

    sources: tuple[str, ...]
    flags: tuple[tuple[str, str | None], ...]
    edition: int = 0
    """Of the files, which may be replaced by others of the same names."""

    @classmethod
    def of(
        cls, form: Form, sources: tuple[str, ...], biology: tuple[str, ...], edition: int = 0
    ) -> Self:
        """A control that is not for this kind of stock is passed over."""
        kind, flags = form.get(KIND.flag), list[tuple[str, str | None]]()
        if kind == SALMON:
            form = {**form, "spr0": form.get("spr0") or "1"}
            flags.append(("semelparous", None))
        if kind == BY_AGE:
            flags += [("biology", name) for name in biology]
        for flag, control in FLAGS.items():
            if not control.kinds or kind in control.kinds:
                values = filter(None, map(str.strip, form.get(flag, "").splitlines()))
                flags += [(flag, None if control.widget == "switch" else v) for v in values]
        whole = form.get(FOLDER.flag) and len(sources) > 1
        return cls((os.curdir,) if whole else sources, tuple(flags), edition)

    def without(self, flag: str) -> Self:
        """The same job with a flag left out."""
        return replace(self, flags=tuple(pair for pair in self.flags if pair[0] != flag))

    def words(self) -> list[str]:
        """What follows ``srgp assess``. No value can pass for a flag."""
        words = list(self.sources)
        for flag, value in self.flags:
            if value is not None and value.startswith("-"):
                words.append(f"--{flag}={value}")
            else:
                words += [f"--{flag}", *([] if value is None else [value])]
        return words

    def command(self) -> str:
        """The line that repeats the run, for any usual shell."""
        return " ".join(map(_quoted, ["srgp", "assess", *self.words(), "--out", "results"]))

    def call(self) -> tuple[str | list[str], dict[str, Any]]:
        """The data and the keywords of `assess`."""
        args = self._parsed()
        keywords = given_options(args) | run_errors(args) | advice_settings(args)
        keywords |= {name: getattr(args, name) for name in (*_SAME_NAME, *_OF_BIOLOGY)}
        keywords |= {"plus_group": args.no_plus_group, "covariates": None}
        if args.biology_column:
            keywords["biology_columns"] = dict(args.biology_column)
        if args.biology:
            keywords["biology"] = args.biology if args.biology[1:] else args.biology[0]
        return source_of(args), {k: v for k, v in keywords.items() if v is not None}

    def _parsed(self) -> argparse.Namespace:
        parser = argparse.ArgumentParser(exit_on_error=False, allow_abbrev=False)
        assess.configure(parser)
        try:
            return parser.parse_args(self.words())
        except argparse.ArgumentError as error:
            flag = (error.argument_name or "").removeprefix("--")
            fact = f"{FLAGS[flag].label}: {error.message}."
            raise SrgpError(Note("bad_setting", fact, Remedy("Correct {}.", flag))) from None


def _quoted(word: str) -> str:
    """Double quotes serve on Windows too. Only single ones keep $ and its like from a shell."""
    if re.fullmatch(r"[\w./:=-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\]', word) else f'"{word}"'
