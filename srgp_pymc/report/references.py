"""The works that reports cite. A page lists those that its text names."""

import re

_CJFAS = "Canadian Journal of Fisheries and Aquatic Sciences"
_WORKS = {
    ("Beverton and Holt", 1957): "Beverton, R. J. H. and Holt, S. J. 1957. On the dynamics of "
    "exploited fish populations. Fishery Investigations, Series 2, 19. HMSO, London.",
    ("Fleischman et al.", 2013): "Fleischman, S. J., Catalano, M. J., Clark, R. A. and Bernard, "
    "D. R. 2013. An age-structured state-space stock–recruit model for Pacific salmon "
    f"(Oncorhynchus spp.). {_CJFAS} 70: 401–414.",
    ("Hartmann et al.", 2017): "Hartmann, M., Hosack, G. R., Hillary, R. M. and Vanhatalo, J. "
    "2017. Gaussian process framework for temporal dependence and discrepancy functions in "
    "Ricker-type population growth models.",
    ("ICES", 2021): "ICES. 2021. ICES fisheries management reference points for category 1 and 2 "
    "stocks. ICES Technical Guidelines. doi:10.17895/ices.advice.7891.",
    ("Liermann and Hilborn", 1997): "Liermann, M. and Hilborn, R. 1997. Depensation in fish "
    f"stocks: a hierarchic Bayesian meta-analysis. {_CJFAS}.",
    ("Mohn", 1999): "Mohn, R. 1999. The retrospective problem in sequential population analysis: "
    "an investigation using cod fishery and simulated data. ICES Journal of Marine Science 56: "
    "473–488.",
    ("Munch et al.", 2005): "Munch, S. B., Kottas, A. and Mangel, M. 2005. Bayesian nonparametric "
    f"analysis of stock–recruitment relationships. {_CJFAS}.",
    ("Ricker", 1954): "Ricker, W. E. 1954. Stock and recruitment. Journal of the Fisheries "
    "Research Board of Canada 11: 559–623.",
    ("Sugeno", 2012): "Sugeno, M. 2012. Semiparametric Bayesian modeling of density dependence. "
    "PhD thesis, Stony Brook University.",
}


def cited(text: str) -> list[str]:
    """The works named in the text as ``Mohn (1999)``, ``Mohn's (1999)`` or ``Mohn 1999``."""
    return [
        work
        for (authors, year), work in _WORKS.items()
        if re.search(rf"{re.escape(authors)}('s)?( thesis)? \(?{year}", text)
    ]
