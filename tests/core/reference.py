"""Figures for Myers stocks, found by grid integration outside this package."""

# π from the unconditional GP: under "sugeno2012_tables", and under the default priors.
REFERENCE_PI = {
    "HERRIspr": (0.632, 0.710),
    "HERRGB2": (0.657, 0.560),
    "HERRDOWN": (0.000, 0.000),
    "COD3M3": (0.868, 0.861),
    "BLUEFISH": (0.522, 0.433),
    "WHITNS2": (0.785, 0.748),
}
