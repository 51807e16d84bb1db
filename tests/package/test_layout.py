"""The package's shape: its layers, its public names, and what importing it costs."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import srgp_pymc as srgp
from srgp_pymc.models.registry import MULTI_STOCK, family_of

PACKAGE = Path(srgp.__file__).parent
ROOT = PACKAGE.parent
LAYERS = ["notes", "errors", "quiet", "caches", "renamed", "numerals", "display"]
LAYERS += ["data", "datasets", "numerics", "models", "netcdf", "storage"]
LAYERS += ["analysis", "inference", "assessment", "report", "plots", "cli", "app"]


def module(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imports(path):
    """The full name of all that a file imports, inside functions too."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            source = [*base, *filter(None, [node.module])]
            yield from (".".join([*source, alias.name]) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_imports_run_in_a_circle():
    paths = {module(path): path for path in PACKAGE.rglob("*.py")}
    needs = {
        name: {own if own in paths else own.rpartition(".")[0] for own in imports(path)}
        for name, path in paths.items()
    }
    graphlib.TopologicalSorter(needs).prepare()


def test_shared_analyses_and_inference_name_no_family():
    families = {family_of(name) for name in MULTI_STOCK}
    for path in [*PACKAGE.glob("analysis/*.py"), *PACKAGE.glob("inference/*.py")]:
        named = {part for name in imports(path) for part in name.split(".")} & families
        tree = ast.parse(path.read_text(encoding="utf-8"))
        named |= {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)} & set(
            MULTI_STOCK
        )
        assert path.stem in families or not named, f"{path} names {named}"


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path) if layer in LAYERS else ():
            top, second = [*name.split("."), ""][:2]
            if top == "srgp_pymc":
                assert second in LAYERS[: LAYERS.index(layer) + 1], f"{path} imports {name}"
            assert (layer, top) not in [("numerics", "pymc"), ("numerics", "pytensor")]


def test_every_public_name_loads_and_has_a_docstring():
    for module in (srgp, srgp.plots, srgp.datasets):
        for name in module.__all__:
            assert getattr(module, name).__doc__, name


@pytest.mark.parametrize(
    "code",
    [
        "import srgp_pymc as srgp; srgp.read_stock('data/simulated_stock.csv')",
        "from srgp_pymc.cli.main import main; main(['--help'])",
        "from srgp_pymc.cli.main import main; main(['fit', '--help'])",
    ],
)
def test_light_uses_do_not_import_pymc(code):
    watch = "import atexit, sys; atexit.register(lambda: print('pymc' in sys.modules)); "
    run = subprocess.run(
        [sys.executable, "-c", watch + code], cwd=ROOT, capture_output=True, check=True
    )
    assert run.stdout.split()[-1] == b"False"
