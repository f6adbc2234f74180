import graph
from tests.runs import command, config_file, events, result_json
from tests.shops import SHOP, shop_of


def test_a_run_ends_at_a_bound_that_is_proven_beside_it():
    result = graph.solve({"instance": shop_of([[{0: 2, 1: 6}]] * 8, 2), "stop": {"seconds": 60}})
    assert (result.makespan, result.lower_bound, result.stop_reason) == (12, 12, "lower_bound")
    assert [events(result, kind)[0]["lower_bound"] for kind in ("run_started", "bound")] == [8, 12]


def test_a_wide_gap_is_called_an_upper_limit():
    config = {"instance": str(SHOP), "out": "run", "search": {"local_search": "none"}, "stop": {"generations": 1}}
    _, out, _ = command("graph.run", config_file(config))
    assert result_json("run")["makespan"] > 1.02 * result_json("run")["lower_bound"] and "an upper limit" in out
