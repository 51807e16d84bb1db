"""The priors of all but the curve and its noise. None depends on the table's units."""

import re
from typing import Any

import numpy as np

from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.priors import Prior
from srgp_pymc.models.state_space.layout import Layout

_FEW_AGED_YEARS = 10


def multiplier_names(layout: Layout) -> dict[str, str]:
    """Each index's parameter: the index over the true escapement."""
    names = {k: "multiplier_" + re.sub(r"\W+", "_", k).strip("_") for k in layout.run.indices}
    if len(set(names.values())) < len(names):
        raise SrgpError(f"The indices {listing(names)} differ only in punctuation. Rename one.")
    return names


def maturing_names(layout: Layout) -> list[str]:
    """For each age but the last, the mean share of the fish still at sea that return at it."""
    return [f"maturing_{age}" for age in layout.ages[:-1]]


def maturity(maturing: list[Any]) -> list[Any]:
    """The mean share of a brood that returns at each age."""
    at_sea, shares = 1.0, []
    for share in maturing:
        shares.append(at_sea * share)
        at_sea = at_sea * (1 - share)
    return [*shares, at_sea]


def defaults(layout: Layout) -> dict[str, Prior]:
    """Weak and proper priors. Those on `maturing_names` make all mean shares equally likely.

    A rough sample of the ages is no year's own, so it updates those priors: they are conjugate.
    """
    runs = (layout.spawners + layout.harvest) / layout.spawners[: layout.paired].max()
    priors = {
        "early_level": Prior("Normal", np.log(runs).mean(), 2.0),
        "early_variance": Prior("InverseGamma", 2.0, 0.5),
    }
    for index, name in multiplier_names(layout).items():
        priors[name] = Prior("LogNormal", np.log(layout.multipliers[index]), 2.0)
    fish = np.ones(len(layout.ages)) + (0 if layout.rough_sample is None else layout.rough_sample)
    for place, name in enumerate(maturing_names(layout)):
        priors[name] = Prior("Beta", float(fish[place]), float(fish[place + 1 :].sum()))
    if len(layout.ages) > 1:
        # D is from 4 to 220 with 95% probability; or from 12 to 82 if the ages cannot show it.
        aged = layout.age_counts.any(axis=1).sum()
        unseen = layout.rough_sample is not None and aged < _FEW_AGED_YEARS
        priors["age_spread"] = Prior("LogNormal", np.log(0.18), 0.25 if unseen else 0.5)
    return priors


def adfg(layout: Layout) -> dict[str, Prior]:
    """The priors of the Alaska Department of Fish and Game's Ricker model of Chilkat Lake."""
    flat = Prior("Uniform", 0.0, 1.0)
    # Flat priors would discard a rough sample, which may be all that is known of the ages.
    of_ages = ["age_spread", *maturing_names(layout)] if layout.rough_sample is None else []
    return {
        "ln_alpha": Prior("Uniform", 0.0, 3.0),
        "beta": Prior("Uniform", -20.0, 0.0),
        "rho": Prior("Uniform", -0.98, 0.98),
        "early_level": Prior("Normal", 0.0, 100.0),
        "early_variance": Prior("InverseGamma", 0.1, 0.1),
        **dict.fromkeys(of_ages, flat),
        **{
            name: Prior("LogNormal", np.log(layout.multipliers[index]), 100.0)
            for index, name in multiplier_names(layout).items()
        },
    }
