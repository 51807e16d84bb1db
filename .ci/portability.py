"""What can be checked of Windows and macOS from any machine: python .ci/portability.py"""

import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLATFORMS = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"]
PYTHONS = ["3.12", "3.14"]


def passes(claim: str, *command: str) -> bool:
    run = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, capture_output=True)
    print("FAILED" if run.returncode else "ok", claim, flush=True)
    if run.returncode:
        sys.stderr.buffer.write(run.stdout + run.stderr)
    return not run.returncode


def has_wheels(platform: str, python: str) -> bool:
    """Whether the package and its app install there with no compiler."""
    resolve = ["uv", "pip", "compile", "pyproject.toml", "--extra=app", "--only-binary=:all:"]
    where = [f"--python-platform={platform}", f"--python-version={python}"]
    return passes(f"wheels for {platform}, Python {python}", *resolve, *where)


def is_valid(file: str, schema: str) -> bool:
    return passes(f"{file} is valid", "check_jsonschema", f"--builtin-schema={schema}", file)


if __name__ == "__main__":
    results = [has_wheels(*where) for where in product(PLATFORMS, PYTHONS)]
    results.append(is_valid(".github/workflows/test.yml", "github-workflows"))
    results.append(is_valid("CITATION.cff", "citation-file-format"))
    sys.exit(not all(results))
