"""The printed cells, each with the model and contract behind it."""

import csv
import math
from dataclasses import dataclass
from importlib.resources import files

from .. import _checks as check
from ..contracts import Contract, KthToDefault, Tranche
from ..copulas import Copula, ExponentialCopula, GaussianCopula, ProductCopula
from ..model import Counterparty, Model

BASKETS = tuple(KthToDefault(k) for k in (1, 2, 5, 10, 20, 30))
TRANCHES = EQUITY, MEZZANINE, SENIOR = Tranche(0, 0.15), Tranche(0.15, 0.3), Tranche(0.3, 1)

_CONTRACTS: dict[str, Contract] = {
    **{f"k={basket.k}": basket for basket in BASKETS},
    **{f"{tranche.attachment:g}-{tranche.detachment:g}": tranche for tranche in TRANCHES},
}


@dataclass(frozen=True)
class Cell:
    copula: str
    loading: float
    contagion: float
    decay: float
    counterparty: bool
    contract: Contract
    printed: float

    @property
    def model(self) -> Model:
        copula: Copula = ProductCopula()
        if self.copula == "exponential_flipped":
            copula = ExponentialCopula(common=0.01, individual=0.1, flipped=True)
        elif self.loading > 0:
            copula = GaussianCopula(loading=self.loading)
        seller = Counterparty(intensity=0.001, contagion=self.contagion)
        return Model(
            contagion=self.contagion,
            decay=self.decay,
            copula=copula,
            counterparty=seller if self.counterparty else None,
        )


def cells(number: int) -> list[Cell]:
    number = check.count("number", number, 1, 4)
    text = files(__package__).joinpath("printed.csv").read_text(encoding="utf-8")
    return [
        Cell(
            copula=row["copula"],
            loading=float(row["loading"] or math.nan),
            contagion=float(row["contagion"]),
            decay=float(row["decay"]),
            counterparty=row["counterparty"] == "1",
            contract=_CONTRACTS[row["contract"]],
            printed=float(row["printed"]),
        )
        for row in csv.DictReader(text.splitlines())
        if int(row["table"]) == number
    ]
