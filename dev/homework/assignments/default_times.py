from statistics import NormalDist

import numpy as np
from scipy import integrate, stats

import credit_lab as cl

from ..parts import Assignment, Figures, WrittenQuestion, function, sampler


def default_times(figures: Figures) -> Assignment:
    early, late = figures.between(0.01, 0.04, 0.001), figures.between(0.05, 0.12, 0.001)
    year = figures.between(1.5, 4, 0.25)
    first, second = figures.between(0.5, 0.9, 0.01), figures.between(0.2, 0.8, 0.01)
    curve = cl.IntensityCurve([year], [early, late])
    normal = NormalDist()

    def times(uniforms: np.ndarray) -> np.ndarray:
        thresholds = -np.log1p(-uniforms).reshape(-1, 1)
        model = cl.Model(names=1, intensity=curve)
        return cl.default_times(model, thresholds).times.reshape(uniforms.shape)

    def given_factor(uniform: float, loading: float, z: float) -> float:
        return NormalDist(loading * z, (1 - loading**2) ** 0.5).cdf(normal.inv_cdf(uniform))

    def joint(u: float, v: float) -> float:
        def both(z: float) -> float:
            return given_factor(u, first, z) * given_factor(v, second, z) * stats.norm.pdf(z)

        return float(integrate.quad(both, -9, 9)[0])

    five_years = 1 - float(curve.survival(5))
    questions = [
        function(
            "survival",
            "t",
            "Give the chance that Alder is still alive at each time in the array `t`.",
            f"""
            hazard = {early} * np.minimum(t, {year}) + {late} * np.maximum(t - {year}, 0)
            return np.exp(-hazard)
            """,
            truth=curve.survival,
            shown=["np.array([0.5, 1.0])"],
            hidden=[f"np.array([0, {year}, 5, 30])"],
        ),
        function(
            "default_time",
            "uniforms",
            """
            Turn an array of uniforms, of any shape, into Alder's default times. As in the
            lessons, the threshold is $E = -\\ln(1 - U)$.
            """,
            f"""
            thresholds = -np.log1p(-uniforms)
            beyond = thresholds - {early} * {year}
            return np.where(beyond < 0, thresholds / {early}, {year} + beyond / {late})
            """,
            truth=times,
            shown=["np.array([0.005, 0.01])"],
            hidden=["np.array([[0, 0.012, 0.2], [0.5, 0.9, 0.999]])"],
        ),
        sampler(
            "draw_pair",
            """
            Return uniforms of shape `(paths, 2)` from this copula, with Alder in the first
            column. A small uniform is an early default. Draw from the NumPy generator `rng`.
            """,
            f"""
            loadings = np.array([{first}, {second}])
            factor, own = rng.normal(size=(paths, 1)), rng.normal(size=(paths, 2))
            return stats.norm.cdf(loadings * factor + np.sqrt(1 - loadings**2) * own)
            """,
            joint=joint,
            corners=[(0.5, 0.5), (0.05, 0.05), (0.2, 0.3), (0.9, 0.8)],
        ),
        function(
            "chance_given_economy",
            "z",
            """
            Give the chance that Alder defaults within five years, if the common factor $Z$ is
            known to be `z`, an array. A negative $Z$ is a bad economy.
            """,
            f"""
            barrier = stats.norm.ppf(1 - np.exp(-{early} * {year} - {late} * (5 - {year})))
            return stats.norm.cdf((barrier - {first} * z) / np.sqrt(1 - {first}**2))
            """,
            truth=np.vectorize(lambda z: given_factor(five_years, first, z)),
            shown=["np.array([0.0])"],
            hidden=["np.array([-3, -1, 0.5, 1])"],
        ),
    ]
    written = WrittenQuestion(
        """
        A bank has lent equal sums for five years to a hundred firms just like Alder. A colleague
        says: "A higher loading means more defaults, so we should expect to lose more." Is that
        so? Say what a higher loading does change, and why the bank should care.
        """,
        [
            f"No: each firm's chance of default stays {five_years:.1%}, as a copula leaves the "
            "margins alone.",
            f"Expectations add whatever the dependence, so {100 * five_years:.1f} defaults are "
            "expected at any loading.",
            "The distribution widens: very few defaults and very many both grow more likely.",
            "The bank must survive the bad tail, not the mean, so it needs more capital; or, "
            "lending to many firms no longer spreads the risk.",
        ],
    )
    setting = f"""
        Alder's intensity is {early} until year {year:g}, when a large debt falls due. From then on
        it is {late}. Alder and Birch are joined by a Gaussian copula with one common factor $Z$.
        Alder's loading on it is {first}, and Birch's is {second}.
        """
    return Assignment("default times and copulas", "lessons 1 and 2", setting, questions, written)
