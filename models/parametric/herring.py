"""Every single-stock model on three herring stocks of the Myers database: convergence and support.

python models/parametric/herring.py
"""

import pandas as pd

import srgp_pymc as srgp
from srgp_pymc.errors import collecting
from srgp_pymc.models.registry import SINGLE_STOCK

STOCKS = ("HERRIspr", "HERRGB2", "HERRDOWN")
MUNCH_OPTIONS = (
    {"roughness": "estimate"},
    {"mean": "ricker"},
    {"mean": "beverton_holt"},
    {"linear_kernel": True},
)


def main() -> None:
    myers = srgp.datasets.myers()
    calls = {name: {"model": name} for name in SINGLE_STOCK}
    calls |= {f"munch_gp {options}": {"model": "munch_gp", **options} for options in MUNCH_OPTIONS}
    for stock in STOCKS:
        with collecting():
            traces = {
                label: srgp.fit(myers[stock], seed=1, **call) for label, call in calls.items()
            }
            table = srgp.compare(traces)[["elpd", "log_evidence", "log_evidence_se", "converged"]]
        checks = pd.DataFrame(
            {label: vars(srgp.diagnose(idata)) for label, idata in traces.items()}
        ).T
        checks = checks[["rhat", "ess_bulk", "divergences"]].astype(float)
        print(f"\n{stock}\n{checks.join(table).round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
