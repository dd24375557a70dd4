"""Monitors a series from NumPy arrays, through ctypes. Usage: analyse.py [PATH_OF_THE_LIBRARY]"""

import sys
from ctypes import CDLL, byref, c_char_p, c_double, c_size_t, c_void_p

import numpy as np
from numpy.typing import NDArray

# From the headers. They never change.
CLOCK_UNIX, LIMIT_LENGTH, TRACK_LEVEL, HISTORY_TOTALS = 2, 0, 7, 8

Array = NDArray[np.float64]

library = CDLL(sys.argv[1] if sys.argv[1:] else "libcongruence.so.0")
for function in (library.cgr_context_message, library.cgr_history_point_id, library.cgr_level_name):
    function.restype = c_char_p
context = c_void_p()
if library.cgr_context_create(byref(context)):
    raise MemoryError


def call(name: str, *arguments: object) -> None:
    if getattr(library, name)(context, *arguments):
        raise RuntimeError(library.cgr_context_message(context).decode())


def make(name: str, *arguments: object) -> c_void_p:
    handle = c_void_p()
    call(name, *arguments, byref(handle))
    return handle


def copy(name: str, *arguments: object) -> Array:
    length = c_size_t()
    call(name, *arguments, None, c_size_t(0), byref(length))
    values = np.empty(length.value)
    call(name, *arguments, values.ctypes, length, None)
    return values


def append(series: c_void_p, seconds: float, marks: list[str], heights: Array, deviation: float) -> None:
    """A height of NaN was not measured."""
    seen = np.flatnonzero(~np.isnan(heights))
    ids = (c_char_p * len(seen))(*(marks[i].encode() for i in seen))
    field = make("cgr_field_create_blocks", c_size_t(1), ids, c_size_t(len(seen)), heights[seen].ctypes,
                 np.full(len(seen), deviation**2).ctypes)
    try:
        call("cgr_field_set_date", field, CLOCK_UNIX, c_double(seconds))
        call("cgr_series_append", series, field)
    finally:
        library.cgr_field_free(field)


def monitor(times: NDArray[np.datetime64], marks: list[str], heights: Array) -> None:
    """`heights` has a row for each time. Prints each change of a mark's level."""
    series = make("cgr_series_create")
    call("cgr_series_set_limit", series, None, LIMIT_LENGTH, c_double(0.003), c_double(0.006))
    told: dict[str, int] = {}
    for epoch, (time, row) in enumerate(zip(times, heights)):
        append(series, time.astype("datetime64[s]").astype(float), marks, row, 0.0003)
        if epoch < 20:
            continue
        history = make("cgr_series_update", series, None)
        totals = copy("cgr_history_copy", history, HISTORY_TOTALS)
        for point, level in enumerate(copy("cgr_history_copy_figure", history, TRACK_LEVEL).astype(int)):
            mark = library.cgr_history_point_id(history, c_size_t(point)).decode()
            if level != told.get(mark, 0):
                name = library.cgr_level_name(int(level)).decode()
                print(f"{time}: {name} at {mark}, {1000 * totals[point]:.0f} mm")
            told[mark] = level
        library.cgr_history_free(history)
    library.cgr_series_free(series)


days = np.arange("2026-01-01", "2026-05-01", dtype="datetime64[D]")
levelled = np.random.default_rng(1).normal([10, 12.5, 11.25, 9.75], 0.0003, (len(days), 4))
levelled[days >= np.datetime64("2026-04-10"), 2] -= 0.01
levelled[30:40, 1] = np.nan
monitor(days, ["A", "B", "C", "D"], levelled)
library.cgr_context_free(context)
