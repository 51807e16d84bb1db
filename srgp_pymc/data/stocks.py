"""Several stocks, with a record of those that could not be used."""

from collections.abc import Mapping

from srgp_pymc.data.stock import StockData


class Stocks(dict[str, StockData]):
    """A dict of stocks by name. `skipped` gives the reason for each stock left out."""

    def __init__(
        self,
        stocks: Mapping[str, StockData] | None = None,
        skipped: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(stocks or {})
        self.skipped = dict(skipped or {})
