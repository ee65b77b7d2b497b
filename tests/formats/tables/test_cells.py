"""Numbers, lengths of time and dates."""

from datetime import date, datetime

import pytest

from blockshop import InputError, InputWarning
from support.tables import in_user_unit, read_content

pytestmark = pytest.mark.filterwarnings("error::blockshop.InputWarning")


def durations(folder, *cells, heading="duration", **options):
    text = f"job;machine;{heading}\n" + "".join(f"A;M;{cell}\n" for cell in cells)
    shop = read_content(folder, text, **options)
    return in_user_unit(shop, shop.duration), shop.scale


def dated(folder, *cells, heading="due", origin="2027-03-01", **options):
    rows = "".join(f"J{k};M;1;{cell}\n" for k, cell in enumerate(cells))
    text = f"job;machine;duration;{heading}\n{rows}"
    shop = read_content(folder, text, **{"unit": "hours", "origin": origin} | options)
    return in_user_unit(shop, getattr(shop, heading))


@pytest.mark.parametrize(
    ("cells", "options", "expected", "ticks"),
    [
        (["1.5", "2,5", "3"], {}, [1.5, 2.5, 3], 2),
        (["0.1", "0.2", "1e2", ".5"], {}, [0.1, 0.2, 100, 0.5], 10),
        (["1,250", "2,5"], {}, [1.25, 2.5], 4),
        (["1,250", "2.5"], {}, [1250, 2.5], 2),
        (["0,125", "1.234,5", "1\u00a0234"], {}, [0.125, 1234.5, 1234], 8),
        (["1,250"], {"decimal": "point"}, [1250], 1),
        (["1,250"], {"decimal": "comma"}, [1.25], 4),
        (["0.333333333", "0.6666666667"], {}, [1 / 3, 2 / 3], 3),
        (["1:30", "0:20"], {}, [1.5, 1 / 3], 6),
        (["1:30", "45", "0:00:30"], {"unit": "minutes"}, [90, 45, 0.5], 2),
        (["90 min", "1,5 h", "1h30", "1 h 5 min"], {}, [90, 90, 90, 65], 1),
        (["90"], {"heading": "Duration (min)", "unit": "hours"}, [1.5], 2),
        (["2", "0:30"], {"heading": "time_h"}, [2, 0.5], 2),
    ],
)
def test_durations_are_scaled_exactly(tmp_path, cells, options, expected, ticks):
    values, scale = durations(tmp_path, *cells, **options)
    assert (values, scale.ticks) == (expected, ticks)


def test_a_comma_separated_file_has_decimal_points(tmp_path):
    shop = read_content(tmp_path, "job,machine,duration\nA,M,1.250\n")
    assert in_user_unit(shop, shop.duration) == [1.25]
    with pytest.raises(InputError, match="--decimal"):
        read_content(tmp_path, 'job,machine,duration\nA,M,"1,250"\n')


def test_endless_decimals_are_rounded_aloud(tmp_path):
    with pytest.warns(InputWarning, match=r"line 3.*rounded to 0\.0001"):
        assert durations(tmp_path, "2", "3.14159265358979")[0] == [2, 3.1416]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (
            ["5", "1,250"],
            {},
            r"line 3, column C \(duration\): '1,250' could be 1250 or 1.25.*--dec",
        ),
        (["1,5"], {"decimal": "point"}, "not a number with the decimal mark"),
        (["1:30", "45"], {}, "line 3.*45 has no unit.*--unit"),
        (["1:30"], {"unit": "seconds"}, "h:mm:ss"),
        (["1:75"], {}, "not a number"),
        (["nan"], {}, "not a number"),
        (["9" * 5000], {}, "not a number"),
        (["1e99"], {}, "overflow"),
        (["#REF!"], {}, "spreadsheet error #REF!"),
        (["-0.5"], {}, "the duration -0.5 is negative"),
        (["1"], {"unit": "weeks"}, "unknown unit"),
        (["1"], {"decimal": "dash"}, "unknown decimal mark"),
        (["1"], {"encoding": "klingon"}, "unknown encoding"),
        (["1"], {"origin": "2027-03-01"}, "--unit"),
        (["1"], {"origin": "03/04/2027", "unit": "h"}, "--origin.*--date-order"),
        (["99999999"], {"origin": "2027-03-01", "unit": "days"}, "off the calendar"),
    ],
)
def test_doubtful_or_wrong_durations(tmp_path, cells, options, message):
    with pytest.raises(InputError, match=message):
        durations(tmp_path, *cells, **options)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-14 13:30",
        "2027-03-14T13:30:00",
        "2027/3/14 13:30",
        "14.03.2027 13:30",
        "14/03/27 13:30",
        "3/14/2027 1:30 PM",
        "14 Mar 2027 13:30",
        "Sunday, March 14th, 2027 13:30",
        "325.5",
    ],
)
def test_spellings_of_a_date(tmp_path, cell):
    assert dated(tmp_path, cell) == [13 * 24 + 13.5]


def test_the_order_of_day_and_month_is_never_guessed(tmp_path):
    with pytest.raises(InputError, match=r"line 2, column D.*03 April.*04 March.*--date-order"):
        dated(tmp_path, "03/04/2027")
    assert dated(tmp_path, "03/04/2027", date_order="mdy") == [3 * 24]
    assert dated(tmp_path, "03/04/2027", "13/03/2027") == [33 * 24, 12 * 24]
    with pytest.raises(InputError, match="not a date in the order mdy"):
        dated(tmp_path, "13/03/2027", date_order="mdy")


def test_dates_need_an_origin_and_must_exist(tmp_path):
    with pytest.raises(InputError, match=r"is a date.*--origin"):
        dated(tmp_path, "2027-03-14", origin=None)
    with pytest.raises(InputError, match="'2027-02-30' is not a date"):
        dated(tmp_path, "2027-02-30")


def test_dates_before_the_origin(tmp_path):
    assert dated(tmp_path, "2027-02-28", origin=date(2027, 3, 1)) == [-24]
    assert dated(tmp_path, "2027-02-28", heading="release") == [0]


def test_time_zones(tmp_path):
    cells = "2027-03-01T12:00Z", "2027-03-01 12:00"
    assert dated(tmp_path, *cells, origin="2027-03-01T00:00+01:00") == [13, 12]
    with pytest.raises(InputError, match="time zone"):
        dated(tmp_path, *cells)


def test_doubtful_dates_are_read_aloud(tmp_path):
    with pytest.warns(InputWarning, match="time of day on 2027-03-01"):
        assert dated(tmp_path, "14:30", origin=datetime(2027, 3, 1, 6)) == [8.5]
    with pytest.warns(InputWarning, match="46460 .* lost its format"):
        assert dated(tmp_path, "46460") == [46460]
