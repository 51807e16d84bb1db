"""One simulated stock, followed fish by fish, and the formats that it can be stored in."""

import math
import struct

import numpy as np
import pandas as pd

YEARS, AGES = list(range(1990, 2012)), [2, 3, 4, 5, 6]
F_AGES = (3, 5)


def _simulate():
    rng = np.random.default_rng(4)

    def table(by_age, spread=0.0):
        noise = np.exp(spread * rng.standard_normal((len(YEARS), len(AGES))))
        return pd.DataFrame(np.round(noise * by_age, 4), YEARS, AGES)

    tables = {
        "m": table([0.4, 0.3, 0.2, 0.2, 0.2]),
        "mat": table([0, 0.3, 0.8, 1, 1]),
        "stock.wt": table([0.3, 0.8, 1.5, 2.4, 3.9], 0.05),
        "catch.wt": table([0.5, 1.0, 1.7, 2.5, 4.0], 0.05),
        "harvest": table([0.05, 0.3, 0.5, 0.45, 0.4], 0.2),
        "harvest.spwn": table(0.2),
        "m.spwn": table(0.3),
    }
    alive, numbers, rows = [0, 600, 300, 150, 150], [], []
    for year in YEARS:
        alive[0] = round(1000 * rng.lognormal(0, 0.4))
        numbers.append(list(alive))
        spawners, catch, left = 0, 0, []
        for age, fish in zip(AGES, alive, strict=True):
            m, mature, weight, caught, f = (t.loc[year, age] for t in list(tables.values())[:5])
            spawners += fish * math.exp(-0.2 * f - 0.3 * m) * mature * weight
            left.append(fish * math.exp(-f - m))
            catch += (fish - left[-1]) * f / (f + m) * caught
        rows.append((year, alive[0], spawners, catch, tables["harvest"].loc[year, 3:5].mean()))
        alive = [0, *left[:-2], left[-2] + left[-1]]
    summary = pd.DataFrame(rows, columns=["Year", "Rec", "SSB", "Catch", "Fbar"])
    return tables | {"stock.n": pd.DataFrame(numbers, YEARS, AGES)}, summary


SLOTS, SUMMARY = _simulate()
TAF_NAMES = {"m": "natmort", "mat": "maturity", "stock.wt": "wstock", "catch.wt": "wcatch"}
TAF_NAMES |= {"harvest": "fatage", "harvest.spwn": "propf", "m.spwn": "propm"}
LOWESTOFT_CODES = {"catch.wt": 3, "stock.wt": 4, "m": 5, "mat": 6, "harvest.spwn": 7, "m.spwn": 8}
LOWESTOFT_CODES |= {"harvest": 12, "stock.n": 13}


def spr0(last=YEARS[-1]):
    """By following one recruit for 300 years, under the mean of ten years' values."""
    m, mature, weight = (SLOTS[slot].loc[last - 9 : last].mean() for slot in list(SLOTS)[:3])
    alive, spawners = 1.0, 0.0
    for age in (min(age, AGES[-1]) for age in range(AGES[0], 300)):
        spawners += alive * math.exp(-0.3 * m[age]) * mature[age] * weight[age]
        alive *= math.exp(-m[age])
    return spawners


def assert_pairs(stock):
    np.testing.assert_array_equal(stock.year, YEARS[:-2])
    np.testing.assert_allclose(stock.spawners, SUMMARY.SSB[:-2])
    np.testing.assert_allclose(stock.recruits, SUMMARY.Rec[2:])
    assert stock.recruit_age == 2


def write_taf(folder, slots=SLOTS):
    for slot, name in TAF_NAMES.items():
        place = folder / ("output" if slot == "harvest" else "data")
        place.mkdir(parents=True, exist_ok=True)
        slots[slot].rename(columns={6: "6+"}).to_csv(place / f"{name}.csv", index_label="Year")
    SUMMARY.to_csv(folder / "output" / "summary.csv", index=False)
    return folder


def lowestoft(code, rows, layout=1, years=(YEARS[0], YEARS[-1]), ages=(AGES[0], AGES[-1])):
    lines = [["A stock, 2012"], [1, code], years, ages, [layout], *rows]
    return "".join("\t".join(map(str, line)) + "\r\n" for line in lines)


def write_lowestoft(folder):
    """Files whose names say nothing, and an index as Windows would have it."""
    for slot, code in LOWESTOFT_CODES.items():
        (folder / f"x{code}.dat").write_text(lowestoft(code, SLOTS[slot].to_numpy().tolist()))
    listed = [rf"C:\VPA\X{code}.DAT" for code in LOWESTOFT_CODES.values()]
    (folder / "stock.ind").write_text("\n".join(["A stock", "1", *listed]))
    return folder / "stock.ind"


def long_table(slots=SLOTS):
    """As `as.data.frame` gives it."""
    rows = [(s, a, y, t.loc[y, a]) for s, t in slots.items() for y in t.index for a in t.columns]
    rows += [("catch", "all", y, c) for y, c in zip(YEARS, SUMMARY.Catch, strict=True)]
    table = pd.DataFrame(rows, columns=["slot", "age", "year", "data"])
    return table.assign(unit="unique", season="all", area="unique", iter=1)


# R's serialisation format, for the S4 objects that rdata cannot write.
def _ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def _text(text):
    return _ints(0x40009, len(text)) + text.encode()


def _pairs(members):
    cells = (_ints(0x402, 1) + _text(name) + r(value) for name, value in members.items())
    return b"".join(cells) + _ints(254)


def r(value, **attributes):
    """A dict is a named list, None is an S4 object, and bytes are serialised already."""
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict):
        return r(list(value.values()), names=np.array(list(value)), **attributes)
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, list):
        kind, body = 19, _ints(len(value)) + b"".join(map(r, value))
    elif (array := np.ravel(value, order="F")).dtype.kind == "U":
        kind, body = 16, _ints(array.size) + b"".join(map(_text, array))
    else:
        kind, layout = (13, ">i4") if array.dtype.kind == "i" else (14, ">f8")
        body = _ints(array.size) + array.astype(layout).tobytes()
    flags = kind | (0x100 if "class" in attributes else 0) | (0x200 if attributes else 0)
    return _ints(flags) + body + (_pairs(attributes) if attributes else b"")


def rds(value):
    return b"X\n" + _ints(2, 0x40000, 0x20300) + r(value)


def rda(**objects):
    return b"RDX2\n" + rds(_pairs(objects))


def fl_quant(table, units="NA", seasons=1):
    labels = {"age": table.columns, "year": table.index, "unit": ["unique"]}
    labels |= {"season": range(seasons), "area": ["unique"], "iter": [1]}
    labels = {name: np.array(list(map(str, own))) for name, own in labels.items()}
    shape = np.array(list(map(len, labels.values())))
    values = np.tile(table.to_numpy(float).ravel(), seasons)
    return r(values, dim=shape, dimnames=labels, units=units, **{"class": "FLQuant"})


def fl_stock(name="Simulated cod", slots=SLOTS, units=(), seasons=1, catch=SUMMARY.Catch):
    units = {"stock.n": "1000", "stock.wt": "kg", "catch": "t", "harvest": "f"} | dict(units)
    tables = slots | {"catch": pd.DataFrame({"all": catch.to_numpy()}, YEARS)}
    tables["stock"] = np.nan * tables["catch"]
    quants = {slot: fl_quant(t, units.get(slot, "NA"), seasons) for slot, t in tables.items()}
    ends = np.array(["min", "max", "plusgroup", "minfbar", "maxfbar"])
    bounds = r(np.array([2.0, 6, 6, *F_AGES]), names=ends)
    return r(None, name=name, range=bounds, **quants, **{"class": "FLStock"})
