"""The fit, against a likelihood written out in full, known answers, and simulated histories."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import credit_lab as cl

NAMES, YEARS = 500, 20
TRUTH = cl.Model(names=NAMES, intensity=0.01, contagion=1.6, decay=10)
PARAMETERS = "intensity", "contagion", "decay"
BANKS = cl.history.bank_failures()


def histories(model, paths):
    return [path[path <= YEARS] for path in cl.simulate(model, paths, horizon=YEARS).times]


def fitted(times, **options):
    return cl.fit_history(times, names=NAMES, end=YEARS, **options)


def literal_log_likelihood(times, a, c, d):
    ages = np.maximum(np.append(times, YEARS)[:, None] - times, 0)
    intensity = a * (1 + c * (np.exp(-d * ages) * (ages > 0)).sum(axis=1))
    hazard = a * np.append(times, YEARS) - a * c / d * np.expm1(-d * ages).sum(axis=1)
    return np.log(intensity[:-1]).sum() - hazard[:-1].sum() - (NAMES - len(times)) * hazard[-1]


@pytest.fixture(scope="module")
def times():
    return histories(TRUTH, 1)[0]


@pytest.fixture(scope="module")
def fit(times):
    return fitted(times)


@pytest.fixture(scope="module")
def banks():
    return cl.fit_history(BANKS, names=9000)


def test_it_finds_the_top_of_the_literal_likelihood(times, fit):
    ours = list(fit.parameters.values())
    assert fit.log_likelihood == pytest.approx(literal_log_likelihood(times, *ours), abs=1e-8)
    top = optimize.minimize(lambda x: -literal_log_likelihood(times, *np.exp(x)), [-4, 0, 2])
    assert ours == pytest.approx(np.exp(top.x), rel=1e-3) and fit.identified


@pytest.mark.parametrize("place", range(3), ids=PARAMETERS)
def test_at_an_intervals_end_the_profile_has_fallen_by_the_chi_squared_amount(times, fit, place):
    others = np.delete(np.log(list(fit.parameters.values())), place)

    def cost(free, held):
        return -literal_log_likelihood(times, *np.insert(np.exp(free), place, held))

    for end in fit.interval(PARAMETERS[place], 0.9):
        fall = fit.log_likelihood + optimize.minimize(cost, others, (end,)).fun
        assert fall == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=0.01)


@pytest.mark.parametrize("knots", [(), (3, 11.5)])
def test_the_engine_gathers_the_same_hazard(knots):
    (times,) = histories(cl.Model(names=NAMES, intensity=0.002, contagion=5, decay=10), 1)
    fit = fitted(times, knots=knots)
    assert fit.model.contagion > 0
    by_name = np.append(times, np.full(NAMES - len(times), np.inf))
    survivor = np.array([cl.accumulated_hazard(fit.model, by_name, t)[-1] for t in [*times, YEARS]])
    thresholds, at_the_end = survivor[:-1], survivor[-1]
    at_risk = NAMES - np.arange(len(times))
    assert fit.gaps == pytest.approx(np.diff(thresholds, prepend=0) * at_risk, rel=1e-6)
    rates = [cl.intensity_path(fit.model, by_name, t - 1e-11)[-1] for t in times]
    gathered = thresholds.sum() + (NAMES - len(times)) * at_the_end
    assert fit.log_likelihood == pytest.approx(np.log(rates).sum() - gathered, abs=1e-5)
    assert fit.pool_hazard(YEARS) == pytest.approx(len(times))


def test_independent_names_have_defaults_over_years_at_risk():
    fit = cl.fit_history([4, 1, 2], names=10, end=5, parameters=["intensity"])
    assert fit.parameters == {"intensity": pytest.approx(3 / 42), "contagion": 0, "decay": 0}
    assert fit.log_likelihood == pytest.approx(3 * math.log(3 / 42) - 3)
    for end in fit.interval("intensity"):
        fall = fit.log_likelihood - (3 * math.log(end) - 42 * end)
        assert fall == pytest.approx(stats.chi2.ppf(0.95, 1) / 2)


def test_a_stretch_with_no_default_has_level_zero_and_an_upper_bound():
    fit = cl.fit_history([1], names=11, end=5, knots=[2], parameters=["intensity"])
    assert fit.parameters["intensity"] == pytest.approx([1 / 21, 0])
    low, high = fit.interval("intensity")
    assert (low[1], high[1]) == pytest.approx((0, stats.chi2.ppf(0.95, 1) / 2 / 30))


def test_held_values_are_kept_and_the_rest_fitted(times, fit):
    for name in ("contagion", "decay"):
        held = fitted(times, **{name: fit.parameters[name]})
        assert held.parameters == pytest.approx(fit.parameters, rel=1e-3)
        with pytest.raises(ValueError, match="no interval"):
            held.interval(name)
    lasting = fitted(times, parameters=["intensity", "contagion"])
    assert lasting.parameters["decay"] == 0 and lasting.log_likelihood < fit.log_likelihood


def test_a_pool_may_die_out_within_the_record():
    model = cl.Model(names=200, intensity=0.01, contagion=3)
    (times,) = cl.simulate(model, 1).times
    early, late = (cl.fit_history(times, names=200, end=end) for end in (times[-1], 100))
    assert late.log_likelihood == pytest.approx(early.log_likelihood, abs=1e-4)
    assert "nan" not in repr(early) + repr(late)


def test_with_no_sign_of_contagion_d_gets_no_figure():
    fit = fitted(np.linspace(0.1, 19.9, 100))
    assert not fit.identified and math.isnan(fit.parameters["decay"])
    assert fit.interval("decay") == fit.interval("contagion") == (0, math.inf)
    for shown in (repr(fit), fit._repr_html_()):
        assert "d is not identified" in shown and "nan" not in shown


def test_decay_within_the_rounding_is_called_too_quick():
    (times,) = histories(cl.Model(names=NAMES, intensity=0.02, contagion=15, decay=300), 1)
    assert fitted(times).identified
    monthly = fitted(np.floor(12 * times) / 12)
    assert not monthly.identified and "too quick" in repr(monthly)
    low, high = monthly.interval("decay")
    assert low < 300 and high == math.inf and math.isfinite(monthly.parameters["decay"])


def test_the_banks(banks):
    assert (BANKS.sum(), len(BANKS), str(BANKS.index[0])) == (566, 276, "2001-01")
    independent = cl.fit_history(BANKS, names=9000, parameters=["intensity"])
    assert banks.log_likelihood - independent.log_likelihood == pytest.approx(574, abs=1.5)
    assert 55 < 365.25 * math.log(2) / banks.parameters["decay"] < 61
    assert round(banks.branching_ratio, 2) == 0.99
    assert stats.kstest(banks.gaps, "expon").pvalue > 0.05
    assert stats.kstest(independent.gaps, "expon").pvalue < 1e-50


def test_the_fitted_pool_of_9000_can_be_simulated(banks):
    scenarios = cl.simulate(banks.model, paths=400, horizon=1)
    assert scenarios.times.shape == (400, 9000)
    calm = math.exp(-9000 * banks.parameters["intensity"])
    error = math.sqrt(calm * (1 - calm) / 400)
    assert np.mean(scenarios.times[:, 0] > 1) == pytest.approx(calm, abs=4 * error)


def test_a_pool_too_large_for_a_model_is_still_fitted():
    fit = cl.fit_history(BANKS, names=10**6)
    assert fit.identified
    with pytest.raises(ValueError, match="The fit stands"):
        _ = fit.model


@pytest.mark.parametrize(
    ("preset", "knots"), [("Best fit", ()), ("Bad years, best fit", range(1, 23))]
)
def test_the_labs_best_fits_are_the_best(preset, knots):
    lab = cl.labs.bank_history()
    lab.preset(preset)
    best = cl.fit_history(BANKS, names=9000, knots=knots)
    independent = cl.fit_history(BANKS, names=9000, parameters=["intensity"])
    gain = best.log_likelihood - independent.log_likelihood
    assert lab.result["gain"] == pytest.approx(gain, abs=0.05)
    assert lab.result["expected"].sum() == pytest.approx(566)


def test_pictures_put_each_count_in_its_place():
    (area,) = cl.plots.history(BANKS[BANKS > 0][::-1]).axes[0].collections
    years, heights = area.get_paths()[0].vertices.T
    assert years[heights == 24].min() == pytest.approx(2009 + 181 / 365)
    assert (heights[(years > 2005) & (years < 2007)] == 0).all()
    with pytest.raises(ValueError, match="defaults by period"):
        cl.plots.history([1, 2])
    with pytest.raises(ValueError, match="3 counts, but the edges make 2"):
        cl.plots.histories([0, 1, 2], {"A": [1, 2, 3]})


@pytest.mark.thorough
@pytest.mark.parametrize("step", [0, 1 / 52], ids=["exact", "weekly"])
def test_intervals_cover_the_truth(step):
    covered = []
    for times in histories(TRUTH, 250):
        fit = fitted(np.floor(times / step) * step if step else times)
        ends = {name: fit.interval(name) for name in PARAMETERS}
        covered.append([low <= getattr(TRUTH, name) <= high for name, (low, high) in ends.items()])
    assert all(0.9 <= share <= 0.99 for share in np.mean(covered, axis=0))


@pytest.mark.thorough
def test_independent_names_seldom_show_contagion():
    records = histories(cl.Model(names=NAMES, intensity=0.03), 400)
    p_values = np.array([fitted(times).p_value for times in records])
    for level in (0.01, 0.1):
        assert np.sum(p_values <= level) <= stats.binom.ppf(0.999, 400, level)
