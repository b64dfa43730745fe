"""What several test files share: outside figures, tolerances and a second pricer."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
from scipy import stats

import credit_lab as cl

ROOT = Path(__file__).parent.parent
PUBLISHED = json.loads((ROOT / "tests/data/published-values.json").read_text(encoding="utf-8"))
# A student's own notebooks may lie beside the course's.
LESSONS = sorted(
    path
    for path in (ROOT / "notebooks").iterdir()
    if re.fullmatch(r"\d\d_[a-z_]+\.ipynb", path.name)
)

# The chance that one statistical test fails though the code is right.
FALSE_ALARM = 1e-4

COPULAS = {
    "product": cl.ProductCopula(),
    "gaussian": cl.GaussianCopula(loading=0.5),
    "gaussian near 1": cl.GaussianCopula(loading=0.999),
    "negative loading": cl.GaussianCopula(loading=-0.7),
    "exponential": cl.ExponentialCopula(common=0.01, individual=0.1),
    "flipped": cl.ExponentialCopula(common=0.01, individual=0.1, flipped=True),
    "student": cl.StudentCopula(loading=0.5, dof=4),
    "clayton": cl.ClaytonCopula(theta=0.4),
}


def is_as_committed(path):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        return False
    return subprocess.run(["git", "diff", "--quiet", "HEAD", "--", path], cwd=ROOT).returncode == 0


def assert_within_noise(estimates, truths, stderrs, dof=10**6):
    """Allow each of m comparisons a share 1/m of the false alarm rate."""
    gaps = np.abs(np.asarray(estimates) - np.asarray(truths))
    limit = stats.t.isf(FALSE_ALARM / 2 / gaps.size, dof)
    assert (gaps <= limit * np.asarray(stderrs)).all(), (estimates, truths, stderrs)


def assert_quotes_match(quotes, truths, truth_stderrs=0.0):
    stderrs = np.hypot(quotes.stderrs, truth_stderrs)
    assert_within_noise(quotes.spreads, truths, stderrs, dof=15)


def assert_frequency(hits, probability):
    stderr = np.sqrt(probability * (1 - probability) / len(hits))
    assert_within_noise(hits.mean(axis=0), probability, stderr)


def literal_spreads(scenarios, contracts, terms):
    """Apply section 3's formulas to whole scenarios. Returns spreads and standard errors."""
    results = []
    for contract in contracts:
        legs = _basket_legs if isinstance(contract, cl.KthToDefault) else _tranche_legs
        protection, premium = legs(scenarios, contract, terms)
        spread = protection.mean() / premium.mean()
        noise = (protection - spread * premium).std() / premium.mean()
        results.append((spread, noise / np.sqrt(len(premium))))
    return np.transpose(results)


def _seller(scenarios):
    never = np.full(len(scenarios.times), np.inf)
    return never if scenarios.counterparty is None else scenarios.counterparty


def _basket_legs(scenarios, basket, terms):
    tau, seller = scenarios.times[:, basket.k - 1], _seller(scenarios)
    recovery = np.broadcast_to(basket.recovery, scenarios.times.shape[1])
    discount = np.exp(-terms.rate * np.minimum(tau, terms.maturity))
    payout = 1 - recovery[scenarios.order[:, basket.k - 1]]
    protection = payout * discount * (tau <= terms.maturity) * (seller >= tau)
    premium = np.zeros(len(tau))
    for end in terms.dates:
        start = end - terms.period
        premium += terms.period * np.exp(-terms.rate * end) * (tau > end) * (seller > end)
        premium += (
            np.where((start < tau) & (tau <= end) & (seller > tau), tau - start, 0) * discount
        )
    return protection, premium


def _tranche_legs(scenarios, tranche, terms):
    times, seller = scenarios.times_by_name, _seller(scenarios)
    sizes = np.ones(times.shape[1]) if tranche.notionals is None else tranche.notionals
    losses = sizes / sizes.sum() * (1 - np.asarray(tranche.recovery))
    width = tranche.detachment - tranche.attachment
    protection, premium, before = np.zeros((3, len(times)))
    for end in terms.dates:
        gone = np.clip((times <= end) @ losses - tranche.attachment, 0, width) / width
        paid_at = end - terms.period / 2 * tranche.mid_period
        new_loss = np.exp(-terms.rate * paid_at) * (gone - before) * (seller > end)
        protection += new_loss
        premium += terms.period * np.exp(-terms.rate * end) * (1 - gone) * (seller > end)
        premium += new_loss * terms.period / 2 * tranche.mid_period
        before = gone
    return protection, premium
