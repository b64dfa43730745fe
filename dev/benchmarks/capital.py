"""How near simulated 99.9% figures come to the exact ones: `python -m benchmarks.capital`."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

import credit_lab as cl

BOOKS, NAMES, LEVEL = 20, 10, 0.999


def models(rng: np.random.Generator) -> dict[str, tuple[cl.Model, cl.Model]]:
    """Pair each model to be simulated with one of the same law that has an exact method."""
    plain = cl.Model(intensity=np.exp(rng.uniform(np.log(5e-4), np.log(0.06), NAMES)))
    loading = rng.uniform(0.1, 0.8, NAMES)
    gaussian = cl.GaussianCopula(loading=loading)
    matrix = np.outer(loading, loading) + np.diag(1 - loading**2)
    own = cl.CustomCopula(lambda rng, paths, names: gaussian.sample(paths, names, seed=rng))
    copulas = {
        "Gaussian": gaussian,
        "Student t": cl.StudentCopula(loading=loading, dof=4),
        "Clayton": cl.ClaytonCopula(theta=0.4),
        "common shock": cl.ExponentialCopula(common=0.01, individual=0.1),
    }
    exact = {name: replace(plain, copula=copula) for name, copula in copulas.items()}
    exact["contagion matrix"] = replace(plain, contagion=rng.exponential(4, (NAMES, NAMES)))
    twins = {"correlation matrix": cl.GaussianCopula.from_correlation(matrix), "CustomCopula": own}
    return {name: (model, model) for name, model in exact.items()} | {
        name: (replace(plain, copula=copula), exact["Gaussian"]) for name, copula in twins.items()
    }


def main() -> None:
    rng = np.random.default_rng(0)
    gaps: dict[str, list[list[float]]] = {}
    for seed in range(BOOKS):
        book: dict[str, Any] = {"notionals": rng.lognormal(size=NAMES)}
        book["recovery"] = rng.uniform(0.1, 0.7, NAMES)
        for name, (model, twin) in models(rng).items():
            found = cl.loss_distribution(model, 1, **book, method="simulation", seed=seed)
            truth = cl.loss_distribution(twin, 1, **book, method="exact")
            row = []
            for measure in ("value_at_risk", "expected_shortfall"):
                ours, right = (getattr(each, measure)(LEVEL) for each in (found, truth))
                low, high = ours.interval()
                row += [abs(ours / right - 1), low - 1e-9 <= right <= high + 1e-9]
            gaps.setdefault(name, []).append(row)
    print("| Model | Worst gap, VaR | Worst gap, ES | Covered, VaR | Covered, ES |")
    print("|---|---|---|---|---|")
    for name, rows in gaps.items():
        worst, covered = np.max(rows, axis=0)[::2], np.sum(rows, axis=0)[1::2]
        cells = [f"{gap:.1%}" for gap in worst] + [f"{count:.0f} of {BOOKS}" for count in covered]
        print("|", " | ".join([name, *cells]), "|")


if __name__ == "__main__":
    os.environ["CREDIT_LAB_PROGRESS"] = "0"
    main()
