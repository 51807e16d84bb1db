"""Runs whose age shares are one average, repeated."""

import numpy as np
import pytest

from srgp_pymc.data.run.feedback import fished_stock
from srgp_pymc.models.registry import plan_for, rebuild
from srgp_pymc.notes import coded

STOCK = fished_stock("ricker", 0, broods=10)
FIXED = STOCK.runs(fixed_ages=True)


def test_repeated_shares_are_one_sample_of_the_mean_ages():
    plan = plan_for("state_space", FIXED, "adfg")
    assert not plan.counts.layout.age_counts.any() and coded(plan.notes, "ages_pooled")
    fish = 1 + FIXED.age_counts[0]  # a flat Dirichlet, updated by 100 fish
    for name, place in (("maturing_4", 0), ("maturing_5", 1)):
        expected = [fish[place], fish[place + 1 :].sum()]
        assert list(plan.priors[name].params.values()) == pytest.approx(expected)


def test_each_years_own_ages_are_left_alone():
    plan = plan_for("state_space", STOCK.runs(fixed_ages=False))
    assert plan.counts.layout.age_counts.any(axis=1).all()
    assert "pool_repeated_ages" not in plan.options


@pytest.mark.parametrize("pooled", [True, False])
def test_a_plan_is_rebuilt_as_it_was_fitted(pooled):
    plan = plan_for("state_space", FIXED, pool_repeated_ages=pooled)
    free = plan.start()[None] + 0.1
    assert (plan.counts.layout.rough_sample is not None) == pooled
    assert np.array_equal(rebuild(plan.description).log_density(free), plan.log_density(free))


def test_a_description_that_does_not_say_is_of_ages_taken_as_given():
    plan = plan_for("state_space", FIXED, pool_repeated_ages=False)
    released = plan.description.replace(', "pool_repeated_ages": false', "")
    assert released != plan.description
    assert rebuild(released).counts.layout.age_counts.any(axis=1).all()
