"""A command's folder, with a record of the command line and of the files that it reads."""

import argparse
import os
import shlex
import subprocess
from contextlib import AbstractContextManager

from srgp_pymc.cli.biology import biology_files
from srgp_pymc.cli.inputs import is_built_in
from srgp_pymc.report.output import Output, claim
from srgp_pymc.report.provenance import Provenance, hashes


def claimed(args: argparse.Namespace) -> AbstractContextManager[Output | None]:
    """`claim` for --out. The inputs are hashed now, before a long fit gives time to edit them."""
    made = None if args.out is None else provenance(args)
    return claim(args.out, overwrite=args.overwrite, provenance=made)


def provenance(args: argparse.Namespace) -> Provenance:
    """The command line, with the seed if that was left to chance, and the inputs' hashes."""
    words = ["srgp", *args.words]
    if args.seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words += ["--seed", str(args.seed)]
    data = {args.data: _built_in_hash(args.data)} if is_built_in(args.data) else hashes([args.data])
    others = [*getattr(args, "more_files", ()), *biology_files(args)]
    inputs = hashes([*others, getattr(args, "prior_from", None)])
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return Provenance(join(words), data | inputs)


def _built_in_hash(name: str) -> str | None:
    """That of the database's file. The simulated examples are fixed by the package's version."""
    from srgp_pymc.data.datasets import british_columbia, myers_database

    module = {"myers": myers_database, "bc_salmon": british_columbia}.get(name.partition(":")[0])
    return module.SOURCE.sha256 if module else None
