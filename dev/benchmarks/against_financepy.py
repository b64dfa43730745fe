"""An optional comparison with FinancePy, on Hull and White's pools.

FinancePy's pins clash with ours, so this installs it in an environment of its own and only
calls it. Its basket Monte Carlo omits the first coupon, and is used for timing alone.
"""

import json
import os
import subprocess
import sys
from itertools import count, pairwise
from pathlib import Path

import credit_lab as cl

from ._report import describe_machine, report, seconds

_HERE = Path(__file__).parent
_ENVIRONMENT = _HERE.parent / ".venv-financepy"
_PYTHON = str(_ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
_TERMS = cl.Terms(maturity=5, payments=20)


def pool(names: int, nudge: int = 0) -> cl.Model:
    """A nudge to the intensity's last digits keeps an earlier result from being reused."""
    copula = cl.GaussianCopula.from_correlation(0.3)
    return cl.Model(names=names, intensity=0.01 + 1e-15 * nudge, copula=copula)


def main() -> None:
    subprocess.run([sys.executable, "-m", "venv", str(_ENVIRONMENT)], check=True)
    subprocess.run([_PYTHON, "-m", "pip", "install", "-q", "financepy==1.1.2"], check=True)
    printed = subprocess.check_output([_PYTHON, "-P", str(_HERE / "_financepy_side.py")])
    theirs = json.loads(printed.splitlines()[-1])
    describe_machine()

    slices = pairwise([0, 0.03, 0.06, 0.1, 1])
    cases: dict[str, tuple[int, list[cl.contracts.Contract]]] = {
        "tranches": (100, [cl.Tranche(*ends, recovery=0.4, mid_period=True) for ends in slices]),
        "baskets": (10, [cl.KthToDefault(k, recovery=0.4) for k in range(1, 6)]),
    }
    nudges = count()
    for name, (names, contracts) in cases.items():

        def exact(
            names: int = names, contracts: list[cl.contracts.Contract] = contracts
        ) -> cl.Quotes:
            return cl.exact_price(pool(names, next(nudges)), contracts, _TERMS)

        for ours, spread in zip(exact(), theirs[name]["spreads"], strict=True):
            label = f"{ours.contract.label}: {ours.bp:.2f} against {1e4 * spread:.2f} bp, gap in %"
            report(label, 100 * abs(spread / ours.spread - 1), most=1)
        report(
            f"{name}: its time over ours, both exact",
            theirs[name]["seconds"] / seconds(exact),
            least=1,
        )

    swap, paths = cl.KthToDefault(2, recovery=0.4), theirs["paths"]
    plain = seconds(lambda: cl.price(pool(10), swap, _TERMS, paths=paths, sampling="random"))
    report(
        f"Monte Carlo, {paths:,} paths: its time over ours",
        theirs["simulated_basket"]["seconds"] / plain,
    )


if __name__ == "__main__":
    main()
