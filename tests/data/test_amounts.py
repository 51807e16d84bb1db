"""Amounts as users type them."""

import numpy as np
import pytest

from srgp_pymc.data.amounts import percentage, spawner_amount, spawner_range
from srgp_pymc.errors import SrgpError, collecting
from srgp_pymc.notes import Setting

FISH = np.array([120_000.0, 450_000, 700_000, 1_900_000])
MILLIONS = FISH / 1e6
LIMIT = Setting("limit")


def refusal(read, *arguments, **options):
    with pytest.raises(SrgpError) as caught:
        read(*arguments, **options)
    return caught.value.note


@pytest.mark.parametrize(
    "typed",
    ["600000", "600,000", "600 000", "600\u202f000", "600'000", "600_000", "6e5", "600k", "0.6M",
     "0,6 million", "600.000,0", 600_000, np.float32(6e5)],
)  # fmt: skip
def test_each_way_to_write_an_amount(typed):
    assert spawner_amount(typed, FISH, LIMIT) == 600_000


@pytest.mark.parametrize(("typed", "value"), [("0.5", 0.5), ("0,5", 0.5), ("1.234", 1.234)])
def test_a_stock_counted_in_millions_takes_small_amounts(typed, value):
    assert spawner_amount(typed, MILLIONS, LIMIT) == value


@pytest.mark.parametrize(
    ("typed", "spawners", "code"),
    [
        ("600.000", FISH, "ambiguous_amount"),
        ("1,234", MILLIONS, "ambiguous_amount"),
        ("600", FISH, "off_scale"),
        ("600000", MILLIONS, "off_scale"),
        ("0.5", FISH / 1e4, "off_scale"),
        *[(typed, FISH, "not_an_amount") for typed in ("60,00,0", "", "nan", "1e999", "6 kt")],
        *[(typed, FISH, "not_an_amount") for typed in ("-5", 0, True, None, np.inf, [6e5])],
    ],
)
def test_what_is_refused(typed, spawners, code):
    assert refusal(spawner_amount, typed, spawners, LIMIT).code == code


@pytest.mark.parametrize("typed", ["0.5", "50"])
def test_a_share_without_its_sign_is_told_the_percentage(typed):
    note = refusal(spawner_amount, typed, FISH, LIMIT, share="limit_share")
    assert "--limit 50%" in note.worded("terminal")
    assert "limit_share=0.5" in note


def test_a_doubtful_amount_stands_with_a_warning():
    with collecting() as notes:
        amounts = [spawner_amount(n, FISH, LIMIT, allow_zero=True) for n in (0, 12_000, 11_000)]
    assert amounts == [0, 12_000, 11_000]
    assert [note.values["amount"] for note in notes] == [11_000]


def test_ranges_and_percentages():
    for typed in ("700,000:1,200,000", "7e+5-1.2e6", "700k to 1.2M", "700000–1200000", (7e5, 12e5)):
        assert spawner_range(typed, FISH, LIMIT) == (700_000, 1_200_000)
    for typed in ("700000", "9e5:7e5", 7e5):
        assert refusal(spawner_range, typed, FISH, LIMIT).code == "not_a_range"
    assert [percentage(typed, LIMIT) for typed in ("50%", "12,5 %", "50")] == [0.5, 0.125, None]
    assert refusal(percentage, "100%", LIMIT).code == "not_a_share"
