import math

import numpy as np

import credit_lab as cl

from ..parts import Assignment, Figures, WrittenQuestion, function, time_to_reach


def contagion(figures: Figures) -> Assignment:
    names, most = figures.whole(20, 60), figures.whole(2, 3)
    a, c = figures.between(0.01, 0.04, 0.001), figures.between(1.5, 5, 0.1)
    d = figures.between(0.5, 3, 0.1)
    lasting = cl.Model(names=names, intensity=a, contagion=c)

    def intensity(t: float, past: np.ndarray) -> float:
        model = cl.Model(names=len(past) + 1, intensity=a, contagion=c, decay=d)
        return float(cl.intensity_path(model, [*past, np.inf], t)[-1])

    def next_default(threshold: float, past: np.ndarray) -> float:
        model = cl.Model(names=len(past) + 1, intensity=a, contagion=c, decay=d)
        return time_to_reach(
            threshold, lambda t: cl.accumulated_hazard(model, [*past, np.inf], t)[-1]
        )

    def capped(thresholds: np.ndarray) -> list[float]:
        times: list[float] = []

        def hazard(t: float) -> float:
            return a * (t + c * sum(max(t - tau, 0) for tau in times[:most]))

        for threshold in sorted(thresholds):
            times.append(time_to_reach(threshold, hazard))
        return times

    questions = [
        function(
            "intensity",
            "t, defaults",
            """
            Give a survivor's intensity at the single time `t`. The array `defaults` holds the
            other names' default times. It may be empty, and some of them may lie after `t`.
            """,
            f"""
            ages = t - defaults[defaults <= t]
            return {a} * (1 + {c} * np.exp(-{d} * ages).sum())
            """,
            truth=intensity,
            shown=["2.0, np.array([1.0])"],
            hidden=["1.0, np.array([])", "2.0, np.array([3.0, 0.5, 1.9, np.inf])"],
        ),
        function(
            "next_default",
            "threshold, past",
            """
            A survivor has not yet reached its `threshold`. The array `past` holds the defaults so
            far, in order, and may be empty. Find when the survivor defaults, if no other name
            does so first. Any method will do that gets five digits right.
            """,
            f"""
            def shortfall(t):
                jumps = {c} / {d} * (1 - np.exp(-{d} * (t - past))).sum()
                return threshold - {a} * (t + jumps)

            return optimize.brentq(shortfall, max(past, default=0), threshold / {a} + 1)
            """,
            truth=next_default,
            shown=["0.1, np.array([1.0])"],
            hidden=["0.1, np.array([])", f"{4 * a:.3g}, np.array([0.2, 0.3, 0.6])"],
        ),
        function(
            "capped_times",
            "thresholds",
            f"""
            For this question, jumps never fade, but the panic has a limit: only the first {most}
            defaults raise the intensity. After $k$ defaults it is
            $a\\,(1 + c \\min(k, {most}))$.

            `thresholds` has one row a path and one column a name, in no particular order, for a
            pool of any size. Return the default times, in increasing order along each row.
            """,
            f"""
            gaps = np.diff(np.sort(thresholds, axis=1), axis=1, prepend=0)
            felt = np.minimum(np.arange(thresholds.shape[1]), {most})
            return np.cumsum(gaps / ({a} * (1 + {c} * felt)), axis=1)
            """,
            truth=lambda thresholds: [capped(row) for row in thresholds],
            shown=["np.array([[0.1, 0.3], [0.4, 0.2]])"],
            hidden=["np.array([[0.9, 0.1, 0.5, 0.2, 1.4, 0.7], [0.3, 0.3, 2, 0.1, 0.6, 0.8]])"],
        ),
        function(
            "two_or_more",
            "t",
            f"""
            Again let jumps never fade. Give the exact chance that at least two of the {names}
            names have defaulted by each time in the array `t`.
            """,
            f"""
            first, second = {names} * {a}, ({names} - 1) * {a} * (1 + {c})
            fewer = (second * np.exp(-first * t) - first * np.exp(-second * t)) / (second - first)
            return 1 - fewer
            """,
            truth=lambda t: cl.kth_default_cdf(lasting, 2, t),
            shown=["np.array([1.0])"],
            hidden=["np.array([0, 0.1, 0.5, 3])"],
        ),
    ]
    offspring = (names - 1) * a * c / d
    exact = (names - 1) * -math.expm1(-a * c / d)
    written = WrittenQuestion(
        """
        In this pool, roughly how many further defaults does the first one cause directly? Show
        your working. A regulator can either halve $c$ or double $d$. Compare the two: how is the
        chance of a cascade affected in the long run, and how in the month after a default?
        """,
        [
            f"One jump adds a hazard of a c / d = {a * c / d:.3g} to each survivor.",
            f"So about (n − 1) a c / d = {offspring:.2f} defaults follow. Accept n for n − 1, or "
            f"(n − 1)(1 − exp(−a c / d)) = {exact:.2f}.",
            "Both halve that number, and cascades tend to die out when it is below 1; it would "
            f"be {offspring / 2:.2f}.",
            "Halving c helps more in the first month: it halves the jump at once, while a faster "
            "decay starts from the same height.",
        ],
    )
    setting = f"""
        A pool has $n = {names}$ equal names with independent thresholds. The base intensity is
        $a = {a}$, the contagion is $c = {c}$ and the decay is $d = {d}$. A survivor's intensity is

        $$\\lambda(t) = a\\Bigl(1 + \\sum_{{\\tau_j \\le t}} c\\,e^{{-d(t - \\tau_j)}}\\Bigr).$$
        """
    return Assignment("contagion and decay", "lessons 3 to 5", setting, questions, written)
