import inspect
import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import special, stats

import srgp_pymc as srgp
from srgp_pymc import plots

# The example's b0 lies past its data in a few draws, which is not what these tests are about.
pytestmark = pytest.mark.filterwarnings("ignore:.*b0 lies outside the observed spawners")

# Each plot, its arguments, and a column of its table that must be among the things drawn.
CASES = {
    "curve": (lambda t: [t["conditional_gp"]], "median"),
    "allee_profile": (lambda t: [t["conditional_gp"]], "probability"),
    "yield": (lambda t: [t["ricker"]], "median"),
    "yield_profile": (lambda t: [t["ricker"]], "probability_80"),
    "residuals": (lambda t: [t["conditional_gp"]], "median"),
    "forecast": (lambda t: [t["ricker"], [1e4, 2e4]], "median"),
    "prior_posterior": (lambda t: [t["conditional_gp"], "phi"], "prior"),
}


def is_drawn(values, ax):
    series = [axis for line in ax.lines for axis in line.get_data()]
    return any(len(s) == len(values) and np.allclose(s, values) for s in series)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_every_plot_takes_axes_and_has_a_table():
    names = [name.removeprefix("plot_") for name in plots.__all__ if name.startswith("plot_")]
    assert sorted(plots.__all__) == sorted(
        [*map("plot_{}".format, names), *map("{}_table".format, names)]
    )
    for name in names:
        assert inspect.signature(getattr(plots, f"plot_{name}")).parameters["ax"].default is None


@pytest.mark.parametrize("name", CASES)
def test_a_plot_draws_its_table_on_the_axes_given(name, traces, ax):
    arguments, column = CASES[name]
    before = plt.get_fignums()
    assert getattr(plots, f"plot_{name}")(*arguments(traces), ax=ax) is ax
    assert is_drawn(getattr(plots, f"{name}_table")(*arguments(traces))[column], ax)
    assert ax.get_xlabel() and ax.get_ylabel()
    assert plt.get_fignums() == before
    ax.figure.savefig(io.BytesIO(), format="svg")


def test_without_axes_a_plot_makes_its_own(traces):
    ax = plots.plot_residuals(traces["ricker"])
    assert ax.figure.number in plt.get_fignums()
    plt.close(ax.figure)


@pytest.mark.parametrize("bias_correct", [False, True])
def test_rickers_bands_match_least_squares(example, bias_correct):
    """Under these nearly flat priors the posterior is that of classical regression."""
    idata = srgp.fit(example, "ricker", "quadrature", seed=1, draws=10_000)
    at, n = np.array([5e3, 3e4, 6e4]), len(example)
    design = np.column_stack([np.ones(n), example.spawners])
    coefficients, (rss,), *_ = np.linalg.lstsq(design, example.y)
    new = np.column_stack([np.ones(3), at])
    leverage = np.einsum("ij,jk,ik->i", new, np.linalg.inv(design.T @ design), new)
    width = stats.t.ppf(0.95, n - 2) * np.sqrt(rss / (n - 2))
    centre = new @ coefficients

    table = plots.curve_table(idata, at, scale="log", prob=0.9, bias_correct=bias_correct)
    rng = np.random.default_rng(0)
    sigma2 = rss / rng.chisquare(n - 2, (200_000, 1))
    f = centre + np.sqrt(sigma2 * leverage) * rng.standard_normal(sigma2.shape)
    upper = np.quantile(f + bias_correct * sigma2 / 2, 0.95, axis=0)
    np.testing.assert_allclose(table["upper"], upper, atol=0.01)
    lower = centre - width * np.sqrt(1 + leverage)
    np.testing.assert_allclose(table["new_lower"], lower, atol=0.02)
    recruits = plots.curve_table(idata, at, prob=0.9, bias_correct=bias_correct)
    for column in ("median", "new_upper", "replacement"):
        np.testing.assert_allclose(recruits[column], at * np.exp(table[column]) / 2.9, rtol=1e-6)


def test_the_curve_passes_through_the_origin(traces):
    assert (plots.curve_table(traces["ricker"], [0, 1e4]).iloc[0, :6] == 0).all()


def test_axes_carry_the_units(traces, ax):
    plots.plot_curve(traces["ricker"], ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Spawners (tonnes)", "Recruits (thousands)")
    assert "Replacement" in legend(ax)


def test_no_replacement_line_without_spr0(example, ax):
    idata = srgp.fit(example.replace(spr0=None), "ricker", "quadrature", seed=1, draws=100)
    assert "Replacement" not in legend(plots.plot_curve(idata, scale="log", ax=ax))
    np.testing.assert_allclose(
        ax.collections[-1].get_offsets()[:, 1], np.log(example.recruits / example.spawners)
    )


def test_overlaid_models_differ_in_more_than_colour(traces, ax):
    named = {"_gp $": traces["conditional_gp"], "ricker": traces["ricker"]}
    weights = {"_gp $": 0.0, "ricker": 1.0}
    plots.plot_models(named, weights=weights, ax=ax)
    table = plots.models_table(named, weights=weights)
    assert all(is_drawn(table.loc[name, "median"], ax) for name in named)
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()
    assert len(legend(ax)) == 6
    np.testing.assert_allclose(table.loc["Model average", "upper"], table.loc["ricker", "upper"])


def test_reference_points_match_rickers_closed_form(traces, example, ax):
    posterior = traces["ricker"]["posterior"]
    u_msy = 1 - special.lambertw(np.exp(1 - posterior["ln_alpha"].values)).real
    b_msy = u_msy * example.spawners.max() / -posterior["beta"].values
    row = plots.reference_points_table(traces).loc[("ricker", "b_msy")]
    expected = np.quantile(b_msy, [0.5, 0.025, 0.975])
    np.testing.assert_allclose(row[["median", "lower", "upper"]], expected, rtol=1e-3)
    plots.plot_reference_points(traces["ricker"], ["b_msy"], ax=ax)
    assert is_drawn([row["median"]], ax)


def test_a_point_that_draws_lack_is_left_out_or_marked(traces, ax):
    plots.plot_reference_points(traces, ax=ax)
    assert "allee_threshold" not in [label.get_text() for label in ax.get_yticklabels()]
    ax.clear()
    plots.plot_reference_points(traces["ricker"], "allee_threshold", ax=ax)
    assert [text.get_text() for text in ax.texts] == ["none in 100%"]


@pytest.mark.parametrize("parameter", ["ln_alpha", "phi", "sigma2"])
def test_prior_and_posterior_are_densities_on_the_scale_shown(traces, parameter):
    idata = traces["conditional_gp"]
    table = plots.prior_posterior_table(idata, parameter)
    forward = np.log if table.attrs["scale"] == "log" else np.asarray
    widths = forward(table["upper"]) - forward(table["lower"])
    assert np.sum(table["posterior"] * widths) == pytest.approx(1, abs=0.003)
    prior = {"ln_alpha": stats.norm(0, 10), "phi": stats.gamma(2, scale=4)}.get(parameter)
    prior = prior or stats.loguniform(*srgp.priors_of(idata)["sigma2"].support)
    mass = prior.cdf(table["upper"].iloc[-1]) - prior.cdf(table["lower"].iloc[0])
    assert np.sum(table["prior"] * widths) == pytest.approx(mass, rel=0.002)


def test_no_line_crosses_missing_years(example, ax):
    gappy = example.replace(year=example.year + 3 * (example.year > 2000))
    idata = srgp.fit(gappy, "ricker", "quadrature", seed=1, draws=100)
    years = plots.plot_forecast(idata, [1e4], ax=ax).lines[0].get_xdata()
    assert years[np.flatnonzero(np.isnan(years)) - 1] == [2000]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: plots.plot_curve(t["ricker"], scale="ln"), "'recruits' or 'log'"),
        (lambda t: plots.plot_curve(t["ricker"], prob=95), "between 0 and 1"),
        (lambda t: plots.plot_curve(t), "Expected a trace"),
        (lambda t: plots.plot_models(t["ricker"]), "by name"),
        (lambda t: plots.plot_models(t, covariates={"flow": 1}), "covariate flow"),
        (lambda t: plots.plot_reference_points(t, ["b0", "u_msy"]), "different units"),
        (lambda t: plots.plot_reference_points(t, "smsy"), "b_msy"),
        (lambda t: plots.plot_prior_posterior(t["ricker"], "phi"), "ln_alpha, beta, sigma2"),
        (lambda t: plots.plot_forecast(t["ricker"], [1e4], stock="other"), "simulated stock"),
    ],
)
def test_a_wrong_call_says_what_to_give_and_opens_no_figure(traces, call, message):
    before = plt.get_fignums()
    with pytest.raises(srgp.SrgpError, match=message):
        call(traces)
    assert plt.get_fignums() == before
