from dataclasses import replace
from datetime import timedelta

import pytest

import fjsp
from benchmarks.exports import EXPORTS, START, home_made
from benchmarks.exports.comparison import differences
from benchmarks.exports.truth import write_truth

ALL = ("releases", "weights")
GERMAN = home_made.german_shop()
BLOCKS = home_made.blocks_shop()


@pytest.fixture
def read(tmp_path_factory):
    return lambda shop, **options: fjsp.read_instance(
        write_truth(shop, tmp_path_factory.mktemp("shop")), start=START, **options
    )


def with_first_order(shop, **fields):
    return shop._replace(orders=[shop.orders[0]._replace(**fields), *shop.orders[1:]])


def with_first_step(shop, **fields):
    product = shop.orders[0].product
    first, *others = shop.routings[product]
    return shop._replace(routings={**shop.routings, product: [first._replace(**fields), *others]})


@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: export.name)
def test_an_export_is_written_and_its_truth_equals_itself(export, tmp_path_factory):
    assert export.write(tmp_path_factory.mktemp("export")).exists()
    if export.truth:
        truth = fjsp.read_instance(export.truth(tmp_path_factory.mktemp("truth")), start=START)
        assert 25 <= len(truth.jobs) <= 80
        assert differences(truth, truth, stated=export.stated) == []


def test_one_export_of_twelve_must_be_refused():
    assert len({export.name for export in EXPORTS}) == 12
    assert [export.name for export in EXPORTS if export.truth is None] == ["no-times"]


def test_names_order_and_unit_make_no_difference(read):
    orders = [order._replace(name=f"Order {order.name} (x)") for order in reversed(BLOCKS.orders)]
    found = read(BLOCKS._replace(orders=orders, centres=BLOCKS.centres[::-1]), unit="hours")
    found = replace(found, machines=tuple(f"M{index}" for index in range(len(found.machines))))
    assert differences(found, read(BLOCKS), stated=ALL) == []


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (with_first_step(GERMAN, setup=GERMAN.routings[GERMAN.orders[0].product][0].setup + 0.02), "step 1 takes"),
        (with_first_step(GERMAN, wait=30), "step 1 has a wait of 30 min"),
        (with_first_order(GERMAN, state="done"), "order FA-270101 is missing"),
        (with_first_order(GERMAN, name="other"), "order other should not be there"),
        (with_first_order(GERMAN, due=GERMAN.orders[0].due + timedelta(days=1)), "has the due date"),
        (with_first_order(GERMAN, due=None), "has the due date none"),
        (GERMAN._replace(centres=[each._replace(calendar="") for each in GERMAN.centres], calendars={}), "hours"),
        (GERMAN._replace(downtime=()), "other working hours"),
        (GERMAN._replace(centres=[each._replace(machines=1) for each in GERMAN.centres]), "has 1 machines, not 3"),
    ],
)
def test_a_change_is_noticed(read, changed, words):
    assert words in "\n".join(differences(read(changed), read(GERMAN)))


def test_a_step_on_another_machine_is_noticed(read):
    singles = BLOCKS._replace(centres=[centre._replace(machines=1) for centre in BLOCKS.centres])
    assert "no machine does just" in differences(read(with_first_step(singles, centre="Packing")), read(singles))[0]


def test_a_transposed_changeover_matrix_is_noticed(read):
    transposed = {(centre, new, old): minutes for (centre, old, new), minutes in BLOCKS.changeovers.items()}
    [difference] = differences(read(BLOCKS._replace(changeovers=transposed)), read(BLOCKS))
    assert "changeover" in difference


@pytest.mark.parametrize(
    ("stated", "fields"), [("releases", {"release": START + " 09:00"}), ("weights", {"weight": 5})]
)
def test_releases_and_weights_count_only_if_stated(read, stated, fields):
    found, truth = read(with_first_order(GERMAN, **fields)), read(GERMAN)
    assert differences(found, truth) == []
    assert "FA-270101" in differences(found, truth, stated=[stated])[0]
