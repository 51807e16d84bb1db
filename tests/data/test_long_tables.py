"""Tables with a row for each quantity, or for each age."""

import numpy as np
import pandas as pd
import pytest

from srgp_pymc.data import read_stock, read_stocks
from srgp_pymc.errors import SrgpError
from tests.data.sample import HEADER, RECRUITS, ROWS, assert_sample, read

WIDE = pd.DataFrame(ROWS, columns=HEADER)
BY_QUANTITY = WIDE.assign(sst=np.arange(8.0)).melt("year", var_name="name")
BY_AGE = pd.DataFrame(
    [(y, age, s, r * part) for y, s, r in ROWS for age, part in ((3, 0.25), (4, 0.5), (5, 0.25))],
    columns=["brood_year", "age", "spawners", "recruits"],
)


def test_quantities_are_named_as_columns_are():
    stock = read_stock(BY_QUANTITY.sample(frac=1, random_state=0), covariates="sst")
    assert_sample(stock)
    assert stock.covariates["sst"].tolist() == list(range(8))
    assert_sample(read_stock(BY_QUANTITY.assign(name=["SPAWNERS.", *BY_QUANTITY.name[1:]])))
    odd = BY_QUANTITY.replace({"name": {"spawners": "B_mat", "recruits": "N1"}})
    assert_sample(read_stock(odd, spawners="b_mat", recruits="N1"))
    with pytest.raises(SrgpError, match="Choose from 'B_mat', 'N1' with spawners="):
        read_stock(odd.rename(columns={"name": "variable"}))
    with pytest.raises(SrgpError, match="Choose from 'N1' with recruits="):
        read_stock(BY_QUANTITY.replace({"name": {"recruits": "N1"}}))


def test_the_column_of_values_is_never_guessed():
    rivals = BY_QUANTITY.rename(columns={"value": "base"}).assign(alt=np.arange(24), se=0.1)
    with pytest.raises(SrgpError, match=r"Set value= \(--value\) to one of 'base', 'alt'\."):
        read_stock(rivals)
    assert_sample(read_stock(rivals, value="base"))
    with pytest.raises(SrgpError, match=r"value= .* does not apply"):
        read_stock(WIDE, value="recruits")


def test_stocks_with_different_years_and_units_keep_their_own_rows():
    first = BY_QUANTITY.assign(stockid="A", units=BY_QUANTITY.name.str[0], spr0=2.0)
    second = first.assign(stockid="B", value=first.value * 2, spr0=3.0).drop(index=[0, 8, 16])
    stocks = read_stocks(pd.concat([second, first]))
    assert_sample(stocks["A"])
    assert (stocks["B"].spr0, stocks["B"].recruits.tolist()) == (3, [2 * r for r in RECRUITS[1:]])


def test_two_models_in_one_table_are_not_mixed():
    both = pd.concat(
        [
            BY_QUANTITY.assign(model="new", value=BY_QUANTITY.value * 2),
            BY_QUANTITY.assign(model="old"),
        ]
    )
    with pytest.raises(SrgpError, match=r"differ under 'model'.*--where model=new"):
        read_stock(both)
    assert_sample(read_stock(both, where={"model": "old"}))
    with pytest.raises(SrgpError, match="repeated: 1999"):
        read_stock(pd.concat([BY_QUANTITY, BY_QUANTITY[2:3]]))


def test_a_quantity_with_several_rows_a_year_is_set_aside():
    fleets = pd.concat([BY_QUANTITY[:8].assign(name="F", value=f) for f in (0.1, 0.2)])
    assert_sample(read_stock(pd.concat([fleets, BY_QUANTITY])))


TOTALS = WIDE.rename(columns={"year": "brood_year"}).assign(age="Total")
AGE_FORMS = {
    "plain": BY_AGE,
    "european": BY_AGE.assign(age=BY_AGE.age.map({3: "1.1", 4: "1.2", 5: "2.2"})),
    "words": BY_AGE.assign(age=BY_AGE.age.map({3: "Age3", 4: "Age4", 5: "Age5+"})),
    "decimal commas": BY_AGE.assign(age=BY_AGE.age.map({3: "1,1", 4: "1,2", 5: "2,2"})),
    "year with a footnote": BY_AGE.assign(brood_year=["1997*", *BY_AGE.brood_year[1:]]),
    "spawners once": BY_AGE.assign(spawners=BY_AGE.spawners.where(BY_AGE.age == 3)),
    "merged years": BY_AGE.assign(brood_year=BY_AGE.brood_year.where(BY_AGE.age == 3)),
    "return year too": BY_AGE.assign(return_year=BY_AGE.brood_year + BY_AGE.age),
    "total rows": pd.concat([BY_AGE, TOTALS]),
    "total on each row": BY_AGE.assign(recruits=np.repeat(RECRUITS, 3), p=[0.25, 0.5, 0.25] * 8),
    "values unnamed": BY_AGE.rename(columns={"recruits": "n"}),
    "quantities and ages": pd.concat(
        [
            TOTALS.assign(what="spawners", age=None, value=TOTALS.spawners),
            BY_AGE.assign(what="recruits", value=BY_AGE.recruits),
        ]
    ).drop(columns=["spawners", "recruits"]),
}


@pytest.mark.parametrize("form", AGE_FORMS)
def test_ages_are_summed(form):
    assert_sample(read(AGE_FORMS[form])[0])


def test_letters_are_the_files_own():
    assert_sample(read_stock(BY_AGE, year="@A", spawners="@C", recruits="@D"))


def test_an_unlisted_age_is_zero_unless_it_has_yet_to_return():
    returned = BY_AGE[BY_AGE.brood_year + BY_AGE.age <= 2007].drop(index=5)
    stock, warned = read(returned)
    assert stock.recruits.tolist() == [RECRUITS[0], 0.75 * RECRUITS[1], *RECRUITS[2:6]]
    assert "2003, 2004. Those broods are not complete" in warned


def test_a_plain_year_may_be_the_year_of_return():
    assert "year of return" in read(BY_AGE.rename(columns={"brood_year": "year"}))[1]


def test_an_age_for_each_stock_is_not_summed():
    frame = pd.concat([WIDE.assign(stock="A", age=1), WIDE.assign(stock="B", age=2)])
    for stock in read_stocks(frame).values():
        assert_sample(stock)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (BY_AGE.assign(spawners=BY_AGE.spawners * BY_AGE.age), "parts of one year's total"),
        (BY_AGE.rename(columns={"age": "sex"}), "parts of one year's total"),
        (BY_AGE.rename(columns={"age": "k"}), "parts of one year's total"),
        (BY_AGE.assign(recruits=[20, 50, 30] * 8), "shares, not recruits"),
        (BY_AGE.assign(age=[3, 4, "unaged"] * 8), "row 3 has fish.*'unaged'"),
    ],
)
def test_refusals_offer_no_flag_that_would_split_a_brood(frame, message):
    with pytest.raises(SrgpError, match=message) as refusal:
        read_stocks(frame)
    assert "--stock" not in str(refusal.value)
