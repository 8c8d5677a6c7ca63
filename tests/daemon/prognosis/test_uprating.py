"""What a turbine's plateaus of power say about its rating. A plateau is given in half per cents of the rating."""

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.prognosis.uprating import highest_plateau, raised_rating_warning, uprating_warning

RATED = '{ preset = "generic-2mw", rated_power_kw = 2000, rated_speed_rpm = 19.0986, efficiency = 1.0 }'  # 1000 kNm
NEW_GEARBOX = f'[[event]]\nturbine = "T1"\nat = 2021-01-01\ngearbox = {RATED}'
EARLY, LATE = (0, 1, 2, 3, 4), (31, 32, 33)


@pytest.fixture
def plan_of(park):
    def plan(gearbox=RATED, more=""):
        park.configure(more=more)
        park.config.write_text(park.config.read_text().replace('"gearbox.toml"', gearbox))
        return load_park(park.config).plan_for("T1")

    return plan


@pytest.mark.parametrize(
    ("plateaus", "found"),
    [
        ({200: (5, 6)}, None),
        ({196: (9,), 199: (7,), 200: (8,)}, (0.995, 7)),
        ({195: (9,), 199: (7,), 200: (8,)}, None),
        ({180: EARLY, 200: LATE, 220: (1, 2)}, (1.0, 31)),
        ({198: (1, 2), 199: (3,), 200: (4, 5, 6, 7)}, (1.0, 1)),
    ],
)
def test_the_highest_plateau_is_the_median_of_three_days_or_more_within_two_per_cent(plateaus, found):
    assert highest_plateau(plateaus) == (found and pytest.approx(found))


@pytest.mark.parametrize(
    ("plateaus", "words"),
    [
        ({}, []),
        ({209: LATE}, []),
        ({210: LATE}, ["about 2,100 kW, above the rating of 2,000 kW", "= 1000` if it was uprated", "= 1050` if the"]),
        ({211: LATE}, ["about 2,110 kW, above"]),
        ({200: EARLY, 207: LATE}, []),
        ({200: EARLY[:4], 209: LATE}, []),
        ({200: (27, 28, 29, 30, 31), 209: LATE}, []),
        ({198: EARLY, 209: LATE}, ["1,980 kW to 2,090 kW by 1970-02-01. `", "= 1000` if it was uprated", "= 1045` if"]),
        ({195: EARLY, 209: LATE}, ["= 975` if it was uprated"]),
        ({180: EARLY, 202: LATE}, ["2,000 kW fits only the later", "= 900` if it was uprated", "= 1000` if it had"]),
        ({179: (0,), 180: EARLY[1:], 200: LATE}, ["from about 1,800 kW"]),
        ({161: EARLY, 200: LATE}, ["from about 1,610 kW"]),
        ({159: EARLY, 200: LATE}, []),
    ],
)
def test_a_rise_of_4_to_25_per_cent_or_a_plateau_5_above_the_rating_warns(plan_of, plateaus, words):
    warning = uprating_warning(plan_of(), plateaus)
    assert [text for text in words if text not in warning] == [] if words else warning is None


def test_only_a_gearbox_whose_parts_follow_its_rated_power_is_warned_of(plan_of):
    by_torque, scaled_file = RATED.replace("power_kw", "torque_knm"), '{ file = "gearbox.toml", rated_power_kw = 2000 }'
    plans = [plan_of(gearbox) for gearbox in (RATED, scaled_file, '"generic-2mw"', by_torque, '"gearbox.toml"')]
    assert [bool(uprating_warning(plan, {220: LATE})) for plan in plans] == [True, True, True, False, False]
    assert [bool(raised_rating_warning(plan, 1000)) for plan in plans] == [True, True, False, False, False]


def test_a_new_gearbox_may_be_stronger_and_a_repaired_one_is_not(plan_of):
    plans = plan_of(more=NEW_GEARBOX), plan_of(more=NEW_GEARBOX.replace(f"gearbox = {RATED}", 'replaced = ["*"]'))
    assert [bool(uprating_warning(plan, {180: EARLY, 200: LATE})) for plan in plans] == [False, True]
    assert [bool(raised_rating_warning(plan, 1800)) for plan in plans] == [False, True]


def test_a_rating_is_raised_by_more_than_its_rounding(plan_of):
    assert [bool(raised_rating_warning(plan_of(), kw)) for kw in (1998.5, 1999.5, 2100)] == [True, False, False]
