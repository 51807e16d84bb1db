"""Execute the notebooks, each in a fresh kernel, and fail if one does not run or shows no output.

python notebooks/check.py                 # all of them
python notebooks/check.py --write tour    # one, storing its new output
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import nbformat
from ipykernel.kernelspec import install
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from traitlets.config import Config

FOLDER = Path(__file__).parent
KERNEL = "srgp-check"
SECONDS_A_CELL = 900


def execute(notebook: nbformat.NotebookNode) -> None:
    """Run the notebook in place, with this Python, in an empty folder and without real data."""
    with tempfile.TemporaryDirectory() as folder:
        install(kernel_name=KERNEL, prefix=folder)
        os.environ["JUPYTER_PATH"] = str(Path(folder, "share", "jupyter"))
        os.environ["SRGP_DATA_DIR"] = folder
        os.environ.pop("MPLBACKEND", None)
        # Private sockets in the folder, where the system has them, instead of open TCP ports.
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        NotebookClient(
            notebook,
            kernel_name=KERNEL,
            config=Config(KernelManager=sockets),
            timeout=SECONDS_A_CELL,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": folder}},
        ).execute()
    notebook.metadata = nbformat.from_dict(
        {
            "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
            "language_info": {"name": "python"},
        }
    )
    for cell in notebook.cells:
        if cell.cell_type == "code":  # Logs and warnings carry the paths of this machine.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]


def check(path: Path, *, write: bool) -> str | None:
    """What is wrong with the notebook at `path`, or None."""
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if not write and any(cell.execution_count is None for cell in code):
        return "a cell has no stored output; run again with --write"
    try:
        execute(notebook)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return str(error)
    if write:
        nbformat.write(notebook, path)
    return None


def main() -> int:
    notebooks = {path.stem: path for path in sorted(FOLDER.glob("*.ipynb"))}
    parser = argparse.ArgumentParser(description="Execute the notebooks.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(notebooks)} (default: all)")
    parser.add_argument("--write", action="store_true", help="store the new outputs")
    args = parser.parse_args()
    names = [Path(name).stem for name in args.names] or list(notebooks)
    if unknown := [name for name in names if name not in notebooks]:
        parser.error(f"no notebook {unknown[0]}; there are {', '.join(notebooks)}")
    failed = False
    for name in names:
        problem = check(notebooks[name], write=args.write)
        print(f"{name}: {problem or 'ok'}", flush=True)
        failed |= problem is not None
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
