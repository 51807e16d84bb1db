"""The kinds of noise that a single-stock model takes, with their priors."""

from srgp_pymc.data import StockData
from srgp_pymc.errors import SrgpError, listing
from srgp_pymc.models.priors import Prior

NOISES = {"iid": "", "ar1": ", AR(1) noise", "drift": ", drifting productivity"}
"""Each kind, and what it adds to a model's title."""
_DOMAINS = {"ar1": {"rho": (-1.0, 1.0)}, "drift": dict.fromkeys(("rho", "drift_share"), (0.0, 1.0))}


def check_noise(noise: str, data: StockData) -> None:
    """Refuse an unknown noise, or one that these data cannot have."""
    if not isinstance(noise, str) or noise not in NOISES:
        raise SrgpError(f"Unknown noise {noise!r}. Choose one of: {listing(NOISES)}.")
    if noise != "iid" and not data.has_years:
        raise SrgpError(
            f'noise="{noise}" needs the brood years. Give the data a year column, or use '
            'noise="iid".'
        )


def noise_priors(noise: str, data: StockData, step: int) -> dict[str, Prior]:
    """The defaults. ln σ² is uniform from 10⁻⁴ to 10² times the sample variance of y."""
    variance = data.y.var(ddof=1)
    priors = {"sigma2": Prior("LogUniform", 1e-4 * variance, 1e2 * variance)}
    if noise == "ar1":
        # With an even `step` between broods (pink salmon), the data cannot tell ρ from −ρ.
        priors["rho"] = Prior("Uniform", -1.0 if step % 2 else 0.0, 1.0)
    elif noise == "drift":
        priors |= {"rho": Prior("Beta", 4, 1.5), "drift_share": Prior("Beta", 2, 1)}
    return priors


def noise_domains(noise: str) -> dict[str, tuple[float, float]]:
    """Where a user's priors on its parameters must stay."""
    return _DOMAINS.get(noise, {})
