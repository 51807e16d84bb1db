"""ICES's futures as a file of plain arrays, since the fits behind them are not saved."""

import io
import zipfile

import numpy as np

from srgp_pymc.analysis.advice.ices.simulation import YEARS, Simulation
from srgp_pymc.data import limits
from srgp_pymc.data.biology.per_recruit import Biology, Schedule
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Note
from srgp_pymc.numerics import cohorts

NAME = "ices_futures.npz"


def futures_bytes(run: Simulation) -> bytes:
    """The file. Single precision halves it, and moves no figure that is quoted."""
    file, curves, life = io.BytesIO(), run.curves, run.biology
    np.savez_compressed(
        file,
        ages=life.ages,
        schedule=np.array(np.broadcast_arrays(*life.by_year)),
        plus_group=life.plus_group,
        log_recruits=curves.log_recruits.astype(np.float32),
        scalars=[curves.first, curves.step, run.typical_recruits],
        recruit_deviation=run.years.recruit_deviation.astype(np.float32),
        f_multiplier=run.years.f_multiplier.astype(np.float32),
        biology_year=run.years.biology_year.astype(np.uint16),
    )
    return file.getvalue()


def futures_from(content: bytes) -> Simulation:
    """The inverse of `futures_bytes`."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            size = sum(member.file_size for member in packed.infolist())
        limits.check_size(NAME, size, unpacked=True)
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return _checked({name: np.array(arrays[name], float, order="C") for name in arrays})
    except (ValueError, KeyError, TypeError, MemoryError, zipfile.BadZipFile) as error:
        fact = f"{NAME} is damaged ({error}). Assess the stock again."
        raise SrgpError(Note("damaged_result", fact)) from None


def _checked(held: dict[str, np.ndarray]) -> Simulation:
    """The compiled loop checks no index, so every shape is checked here."""
    ages, table, rows = held["ages"], held["log_recruits"], held["biology_year"]
    (_, years, width), (futures, nodes) = held["schedule"].shape, table.shape
    first, step, typical = held["scalars"].tolist()
    drawn = held["recruit_deviation"], held["f_multiplier"]
    sound = (
        all(np.isfinite(values).all() for values in held.values())
        and ages.shape == (width,)
        and width > 1
        and 0 <= ages[0] < YEARS
        and nodes > 1
        and step > 0
        and all(values.shape == (YEARS, futures) for values in (*drawn, rows))
        and 0 <= rows.min() <= rows.max() < years
    )
    if not sound:
        raise ValueError("its arrays do not agree")
    life = Biology(ages.astype(int), Schedule(*held["schedule"]), (), bool(held["plus_group"]))
    chance = cohorts.Years(*drawn, rows.astype(np.uint64))
    return Simulation(life, cohorts.Curves(table, first, step), chance, typical)
