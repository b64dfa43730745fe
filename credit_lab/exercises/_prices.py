"""Keys for lessons 6 to 11: the prices of the paper's contracts."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

import credit_lab as cl

from ..paper import EQUITY, SENIOR
from ._key import ROUNDING, Key, exercise, gaussian, noise_allowance, simulated

_NO_RECOVERY = "You have left out 1 − R: the seller pays only what is not recovered."


def _spread(model: cl.Model, contract: Any = SENIOR) -> float:
    return cl.price(model, contract).spread


@exercise("06.1")
def _first_to_default() -> Key:
    slips = {
        _NO_RECOVERY: 125 * 0.004,
        "The seller pays the part that is lost, 1 − R, and not R.": 125 * 0.004 * 0.4,
        "That is one name's spread. Any of the 125 sets the swap off.": 0.004 * 0.6,
    }
    # The exact price is 1.2% higher, since premiums are paid in arrears. It counts as right too.
    return Key(
        125 * 0.004 * 0.6, "Thirty per cent a year: someone will default soon.", slips, 0.015
    )


@exercise("06.2")
def _second_to_default() -> Key:
    model, swap = gaussian(0.5, contagion=3), cl.KthToDefault(2, recovery=0.4)
    truth, tolerance = simulated(model, swap)
    slips = {
        "That is the price at the usual recovery of 0.5. Pass recovery=0.4.": truth * 0.5 / 0.6,
        _NO_RECOVERY: truth / 0.6,
        "A correlation of 0.25 is a loading of 0.5.": _spread(gaussian(0.25, contagion=3), swap),
    }
    return Key(
        truth, "Recovery only scales the payout: this is 855 bp × 0.6 / 0.5.", slips, tolerance
    )


@exercise("06.3")
def _annuity() -> Key:
    terms = cl.Terms()

    def annuity(tau: float, accrual: float = 1, period: float = 0.5, rate: float = 0.05) -> float:
        paid = terms.dates[terms.dates < tau]
        accrued = (tau - len(paid) / 2) * math.exp(-rate * tau) if tau <= 3 else 0
        return float(period * np.exp(-rate * paid).sum() + accrual * accrued)

    return Key(
        annuity,
        "Average that over many default times and you have the annuity.",
        {
            "Add the premium accrued since the last payment date.": lambda tau: annuity(
                tau, accrual=0
            ),
            "After maturity nothing accrues.": lambda tau: (
                annuity(tau) + (tau > 3) * (tau % 0.5) * math.exp(-0.05 * tau)
            ),
            "Each regular payment covers half a year.": lambda tau: annuity(tau, period=1),
            "Discount each payment from the day it is made.": lambda tau: annuity(tau, rate=0),
        },
        cases=[(1.7,), (0.2,), (2.9,), (7.3,)],
    )


@exercise("07.1")
def _tranche_loss() -> Key:
    return Key(
        lambda loss, low, high: np.clip((loss - low) / (high - low), 0, 1),
        "In the language of options, a tranche's loss is a call spread on the pool's.",
        {
            "That is a share of the pool. Divide by the tranche's width.": lambda loss, low, high: (
                np.clip(loss - low, 0, high - low)
            ),
            "A tranche cannot lose more than all of itself.": lambda loss, low, high: max(
                (loss - low) / (high - low), 0
            ),
        },
        cases=[(0.2, 0.15, 0.3), (0.1, 0.15, 0.3), (0.5, 0.15, 0.3), (0.65, 0.3, 1.0)],
    )


@exercise("07.2")
def _a_quoted_tranche() -> Key:
    model, tranche = gaussian(0.3**0.5, contagion=0.3), cl.Tranche(0.1, 0.2, recovery=0.4)
    truth, tolerance = simulated(model, tranche)
    slips = {
        "You used 0.3 as the loading ρ. It is the correlation ρ².": _spread(
            gaussian(0.3, contagion=0.3), tranche
        ),
        "Tranches have no recovery unless you pass recovery=0.4.": _spread(
            model, cl.Tranche(0.1, 0.2)
        ),
    }
    return Key(
        truth,
        "Recovery moves a tranche further from harm, as if it were higher up.",
        slips,
        tolerance,
    )


@exercise("07.3")
def _cushion() -> Key:
    def cushion(contagion: float) -> int:
        stack = [cl.Tranche(k / 40, 1) for k in range(40)]
        return int(np.argmax(cl.price(gaussian(0.5, contagion=contagion), stack).spreads < 10e-4))

    truth = cushion(0.3)
    slips = {
        "That is the attachment point. Give the number of defaults.": truth / 40,
        "That is enough only without contagion.": cushion(0),
        "With that cushion the spread is still just above 10 bp.": truth - 1,
    }
    return Key(truth, f"Without contagion {cushion(0)} would do.", slips)


@exercise("08.1")
def _first_default_rate() -> Key:
    slips = {
        "That is the rate for independent names. The common shock counts only once.": 0.2,
        "One name's intensity a covers two shocks. Divide by c₀ + c₁.": 0.02 * 11,
    }
    return Key(0.02 * (1 + 10) / 2, "A common shock makes the first default later.", slips)


@exercise("08.2")
def _dearest_copula() -> Key:
    rivals = {
        "product": cl.ProductCopula(),
        "exponential": cl.ExponentialCopula(common=0.01, individual=0.1),
        "flipped": cl.ExponentialCopula(common=0.01, individual=0.1, flipped=True),
        "Gaussian": cl.GaussianCopula(loading=0.5),
    }
    spreads = {
        name: _spread(cl.Model(contagion=3, copula=copula), cl.KthToDefault(10))
        for name, copula in rivals.items()
    }
    *others, dearest = sorted(spreads, key=spreads.__getitem__)
    slips = {
        f"The {name} copula gives {1e4 * spreads[name]:.0f} bp; one gives more.": name
        for name in others
    }
    return Key(dearest, "Yet for the 30th default it is far below the Gaussian.", slips)


@exercise("08.3")
def _common_rate() -> Key:
    def senior(common: float) -> float:
        copula = cl.ExponentialCopula(common=common, individual=0.1)
        return cl.exact_price(cl.Model(copula=copula), SENIOR).bp

    truth = brentq(lambda common: senior(common) - 40, 1e-4, 1)
    slips = {"That is the common shock's share, c₀ / (c₀ + c₁). Give c₀.": truth / (truth + 0.1)}
    return Key(truth, "Even c₀ = ∞ gives only about 100 bp, the spread of a single name.", slips)


def _with_decay(decay: float) -> cl.Model:
    return gaussian(0.5, contagion=3, decay=decay)


@exercise("09.1")
def _half_year_memory() -> Key:
    truth, tolerance = simulated(_with_decay(2 * math.log(2)), SENIOR)
    slips = {
        "The half-life is not d itself: d = ln 2 / half-life.": _spread(_with_decay(0.5)),
        "You have left out ln 2: d = ln 2 / half-life.": _spread(_with_decay(2)),
        "Time is in years, so six months is 0.5.": _spread(_with_decay(math.log(2) / 6)),
    }
    return Key(truth, "Less than half the price under lasting contagion.", slips, tolerance)


@exercise("09.2")
def _offspring() -> Key:
    slips = {
        "That is the extra hazard of one survivor. There are 39.": 0.01 * 3 / 2,
        "A jump lasts 1/d years on average, so divide by d.": 39 * 0.01 * 3 * 2,
        "The name that defaulted cannot default again: 39 survive.": 40 * 0.01 * 3 / 2,
    }
    return Key(
        39 * 0.01 * 3 / 2, "Below 1, so a cascade dies out unless the factor helps it.", slips
    )


@exercise("09.3")
def _decay_that_halves() -> Key:
    lasting = cl.price(_with_decay(0), SENIOR)
    truth = brentq(lambda d: _spread(_with_decay(d)) - lasting.spread / 2, 0.5, 2, xtol=1e-4)
    # Noise in the two prices moves the root by itself over the slope; ours and theirs have both.
    slope = cl.sensitivities(_with_decay(truth), SENIOR, parameters="decay")["derivative"].item()
    errors = [lasting.stderr / 2, cl.price(_with_decay(truth), SENIOR).stderr] * 2
    slips = {"That is the half-life of a jump. Give d.": math.log(2) / truth}
    tolerance = noise_allowance(*errors) / abs(slope) / truth
    return Key(truth, "It is close to where one default brings on one more.", slips, tolerance)


@exercise("10.1")
def _seller_intensity() -> Key:
    slips = {
        "Keep the base intensity too: the factor is 1 + 13 c_B.": 0.001 * 13 * 3,
        "The seller's own base intensity is 0.001, not 0.01.": 0.01 * 40,
    }
    return Key(
        0.001 * (1 + 13 * 3), "Four times the risk of an ordinary name in calm times.", slips
    )


@exercise("10.2")
def _a_weaker_seller() -> Key:
    seller = cl.Counterparty(intensity=0.005, contagion=3)

    def sold_by(who: cl.Counterparty | None) -> cl.Model:
        return gaussian(0.5, contagion=3, counterparty=who)

    truth, tolerance = simulated(sold_by(seller), SENIOR)
    slips = {
        "That is the price from a safe seller.": _spread(sold_by(None)),
        "That seller has its own luck. Leave out independent=True.": _spread(
            sold_by(replace(seller, independent=True))
        ),
        "Give the seller its own contagion, c_B = 3.": _spread(
            sold_by(replace(seller, contagion=0))
        ),
    }
    return Key(
        truth,
        "A seller twice as safe as any name nearly halves the price.",
        slips,
        tolerance,
    )


@exercise("10.3")
def _failure_when_needed() -> Key:
    futures = cl.simulate(
        gaussian(0.9, counterparty=cl.Counterparty(intensity=0.001)), 100_000, 2024
    )
    needed, fails = futures.defaults_by(3) >= 13, np.array(futures.counterparty) <= 3
    truth = fails[needed].mean()
    stderr = math.sqrt(truth * (1 - truth) / needed.sum())
    slips = {
        "That is the chance of failing at all. Keep only the bad futures.": fails.mean(),
        "That is the other way round. Count failures among the bad futures.": needed[fails].mean(),
    }
    tolerance = noise_allowance(stderr, stderr) / truth
    return Key(truth, "Against 0.3% overall, and with no contagion at all.", slips, tolerance)


@exercise("11.1")
def _expected_loss() -> Key:
    mean = float(cl.default_count_distribution(cl.Model(contagion=3), 3) @ np.arange(41))
    slips = {
        "That is the number of defaults. Divide by 40.": mean,
        "That is the loss without contagion.": -math.expm1(-0.03),
    }
    return Key(mean / 40, "Without contagion it is 3%, from the same a.", slips)


@exercise("11.2")
def _seventh_model() -> Key:
    start = gaussian(0.7)

    def at(intensity: float, contract: cl.Tranche) -> float:
        return cl.exact_price(replace(start, intensity=intensity), contract).spread

    intensity = brentq(lambda a: at(a, EQUITY) - 0.07, 0.005, 0.05)
    tuned, truth = replace(start, intensity=intensity), at(intensity, SENIOR)
    # A simulated answer has the senior price's noise, and the equity price's through the tuning.
    gearing = (at(1.01 * intensity, SENIOR) - truth) / (at(1.01 * intensity, EQUITY) - 0.07)
    errors = cl.price(tuned, [EQUITY, SENIOR]).stderrs * [gearing, 1]
    slips = {
        "That is the price at a = 0.01. Tune the intensity first.": at(0.01, SENIOR),
        "That is the tuned intensity. Now price the senior tranche with it.": intensity,
    }
    return Key(
        truth,
        "Over ten times the price at a loading of 0.5.",
        slips,
        noise_allowance(errors.sum()) / truth,
    )


@exercise("11.3")
def _reverse_stress() -> Key:
    def senior(intensity: float) -> float:
        return cl.exact_price(gaussian(0.5, intensity=intensity), SENIOR).spread

    intensity = brentq(lambda a: senior(a) - 0.0596, 0.01, 1)
    slope = (senior(1.01 * intensity) - 0.0596) / 0.01
    noise = cl.price(gaussian(0.5, intensity=intensity), SENIOR).stderr
    slips = {"That is the stressed intensity. Divide it by 0.01.": intensity}
    remark = "A stress test that doubled or trebled a would have come nowhere near."
    return Key(intensity / 0.01, remark, slips, ROUNDING + noise_allowance(noise) / slope)
