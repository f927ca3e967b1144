"""-x_column: numbers, dates and times, there and back."""
import io
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray

from support import cosplit, real_data, refusal

SOLVE = "solve -input t.csv -x_column when -chi 0.1 -mu 0 -output r.h5"


def write(cells, values=None):
    values = values if values is not None else range(len(cells))
    Path("t.csv").write_text("When;Value\n" + "".join(f"{x};{z}\n" for x, z in zip(cells, values)))


def exported(line):
    return pandas.read_csv(io.StringIO(cosplit(f"export r.h5 {line}").stdout))


@pytest.mark.parametrize(
    "cells, more, expected",
    [
        (["0,5", "1,5", "4"], "", [0.5, 1.5, 4]),
        (["2019-12-31", "2020-02-29"], "", ["2019-12-31", "2020-02-29"]),
        (["13.1.2020", "1.1.2020"], "", ["2020-01-13", "2020-01-01"]),
        (["1/2/2020", "1/3/2020"], "-date_order dmy", ["2020-02-01", "2020-03-01"]),
        (["1/2/2020", "1/3/2020"], "-date_order mdy", ["2020-01-02", "2020-01-03"]),
        (["5 Mar 1955", "1 April 1955"], "", ["1955-03-05", "1955-04-01"]),
        (["2020-11", "2020-12", "2021-01"], "", ["2020-11-01", "2020-12-01", "2021-01-01"]),
        (["1995M12", "1996M01", "1996m2"], "", ["1995-12-01", "1996-01-01", "1996-02-01"]),
        (["1995Q4", "1996-Q1"], "", ["1995-10-01", "1996-01-01"]),
        (["20200131", "20200201"], "-date_order ymd", ["2020-01-31", "2020-02-01"]),
        (["20200131", "20200201"], "-date_order none", [20200131, 20200201]),
        (["202012", "202101"], "-date_order ymd", ["2020-12-01", "2021-01-01"]),
        (["12.2020", "01.2021"], "-date_order dmy", ["2020-12-01", "2021-01-01"]),
        (["Dec-20", "Jan-21"], "-date_order mdy", ["2020-12-01", "2021-01-01"]),
        (["11:59:58.25 AM", "12:00 PM"], "", ["11:59:58.25", "12:00:00"]),
        (["2020-01-01 7:05", "2020-01-02"], "", ["2020-01-01T07:05:00", "2020-01-02T00:00:00"]),
        (
            ["2020-10-25T02:30:00+02:00", "2020-10-25T02:00:00+01:00"],
            "",
            ["2020-10-25T00:30:00Z", "2020-10-25T01:00:00Z"],
        ),
    ],
)
def test_positions_come_back(cells, more, expected):
    write(cells)
    cosplit(f"{SOLVE} {more}")
    assert list(exported("-solution").iloc[:, 0]) == expected


@pytest.mark.parametrize(
    "cells, message",
    [
        (
            ["1/2/2020", "1/3/2020"],
            "2020-02-01 or 2020-01-02; add -date_order dmy or -date_order mdy",
        ),
        (["1995M12", "1995M13"], '"1995M13" on line 3 is no number, date or time'),
        (["1995Q4", "1995Q5"], '"1995Q5" on line 3 is no number, date or time'),
        (["20200131", "20200201"], "add -date_order ymd or -date_order none"),
        (["01.2020", "02.2020"], "may be a date or a number"),
        (["2020.07", "2020.08"], "may be a date or a number"),
        (["2021-02-28", "2021-02-29"], '"2021-02-29" on line 3 is no number, date or time'),
        (["1", "3", "2"], '"2" on line 4 follows "3"'),
        (["1", "1"], "rise throughout or fall throughout"),
        (["1", "", "3"], "on line 3 is no number"),
    ],
)
def test_doubtful_positions_are_refused(cells, message):
    write(cells)
    assert message in refusal(SOLVE)


@pytest.mark.parametrize("order", [1, -1])
def test_a_change_has_its_date_whichever_way_the_rows_run(order):
    days = pandas.bdate_range("2020-01-01", periods=80)
    values = 5 * (np.arange(80) >= 30) + np.random.default_rng(0).normal(0, 0.2, 80)
    write(days.strftime("%Y-%m-%d")[::order], values[::order])
    cosplit("sweep -input t.csv -x_column when -output r.h5", ranks=2)
    (change,) = exported("-best -changes").itertuples()
    assert pandas.Timestamp(change.date) == days[30] and change.position == (
        30 if order > 0 else 49
    )
    assert change.size == pytest.approx(values[30:].mean() - values[:30].mean())
    assert (xarray.open_dataset("r.h5").position.values == days.values[::order]).all()
    cosplit("report r.h5")
    assert "from 2020-01-01 to 2020-04-21" in Path("r.html").read_text()


def test_the_price_of_oil_changes_on_dates():
    path = real_data("as-saved/brent.csv")
    cosplit("sweep -x_column day -output r.h5 -input", path)
    changes = exported("-best -changes")
    dates = pandas.to_datetime(changes.date, format="%Y-%m-%d")
    days = pandas.to_datetime(pandas.read_csv(path, skiprows=4).Day)
    assert dates.is_monotonic_increasing and list(dates) == list(days[changes.position])
    assert changes["size"][dates.between("2008-08-01", "2008-12-31")].sum() < -60
