"""A shop with every key, and a schedule for it that was worked out on paper."""

import fjsp
from fjsp.schedule import Placement

WRITTEN = {
    "machines": ["saw", {"name": "booth", "unavailable": [[100, 110], [170, 180], [300, 310]]}],
    "setups": [{"to": "red", "time": 5}, {"machines": ["booth"], "from": "red", "to": "white", "time": 60}],
    "jobs": [
        {
            "name": "door",
            "release": 5,
            "due": 80,
            "weight": 2,
            "operations": [
                {"name": "cut", "times": {"saw": 30}, "lag": 15},
                {"name": "trim", "times": {"saw": 10}, "after": []},
                {"name": "paint", "times": {"booth": 45}, "after": ["cut", "trim"], "pauses": False, "family": "red"},
            ],
        },
        {
            "name": "kit",
            "due": 195,
            "after": ["door"],
            "operations": [
                {"name": "pack", "times": {"saw": 5}, "family": "red"},
                {"name": "coat", "times": {"booth": 20}, "family": "white"},
            ],
        },
    ],
}
SHOP = fjsp.build_instance(WRITTEN)
PLACED = {
    "cut": Placement(0, 0, 0, 5, 35),
    "trim": Placement(0, 1, 0, 35, 45),
    "paint": Placement(0, 2, 1, 50, 95),
    "pack": Placement(1, 0, 0, 95, 100),
    "coat": Placement(1, 1, 1, 165, 195),
}


def moved(**times):
    """The good schedule, with another start and end for the operations named."""
    changed = {name: PLACED[name]._replace(start=start, end=end) for name, (start, end) in times.items()}
    return fjsp.Schedule(SHOP, tuple((PLACED | changed).values()))


GOOD = moved()
