"""One small invented series, and ways to write it down."""

import argparse

import numpy as np

from srgp_pymc.cli.inputs import add_input_arguments, load_stock, load_stocks
from srgp_pymc.data import read_stock
from srgp_pymc.errors import collecting

YEARS = list(range(1997, 2005))
SPAWNERS = [1200.5, 980, 15300, 2400, 1234567, 760.25, 5100, 3333]
RECRUITS = [3100, 2750.75, 20400, 999, 2345678, 1500, 8800, 12000]
ROWS = list(zip(YEARS, SPAWNERS, RECRUITS, strict=True))
HEADER = ("year", "spawners", "recruits")


def text(header=HEADER, rows=ROWS, sep=",", number=str):
    lines = [sep.join(header)] if header else []
    lines += [sep.join([str(first), *map(number, rest)]) for first, *rest in rows]
    return "\n".join(lines) + "\n"


def read(source, **options):
    """The stock, and its warnings as one text."""
    with collecting() as warned:
        stock = read_stock(source, **options)
    return stock, "\n".join(warned)


def load(*words, many=False):
    """What the flags read, as every command does."""
    parser = argparse.ArgumentParser()
    add_input_arguments(parser, many=many)
    return (load_stocks if many else load_stock)(parser.parse_args(map(str, words)))


def assert_sample(stock, without=()):
    keep = ~np.isin(YEARS, without)
    np.testing.assert_array_equal(stock.year, np.array(YEARS)[keep])
    np.testing.assert_array_equal(stock.spawners, np.array(SPAWNERS)[keep])
    np.testing.assert_array_equal(stock.recruits, np.array(RECRUITS)[keep])
