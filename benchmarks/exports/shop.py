"""This is the model of a made-up shop, from which both an export and its truth are written. Times are in minutes."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Literal, NamedTuple

START = "2027-03-01"
FIRST_DAY = date.fromisoformat(START)
HOLIDAY = date(2027, 3, 26)
WEEKDAYS = (0, 1, 2, 3, 4)
CUSTOMERS = ("Alderbrook Pumps", "Brightfen Marine", "Corvane Rail", "Dunmoor Agri", "Eskdale Lifts", "Farrowgate Ltd")
_PARTS = ("Bracket", "Shaft", "Flange", "Housing", "Lever", "Cover", "Hub", "Spindle", "Clamp", "Guide", "Yoke", "Base")
_SAMPLE_ROWS = 15

State = Literal["open", "done", "cancelled", "closed"]
"""Only open orders are to be planned. One order far down is closed, which stands for a rare word for its end."""


class Centre(NamedTuple):
    """A work centre has one or more machines that are alike."""

    name: str
    operation: str
    machines: int = 1
    calendar: str = ""


class Step(NamedTuple):
    """A step is one row of a routing. Rows with the same number are alternatives."""

    number: int
    name: str
    centre: str
    setup: float
    run: float
    wait: float = 0
    family: str = ""

    def minutes(self, quantity: int) -> float:
        return round(self.setup + quantity * self.run, 4)


class Order(NamedTuple):
    """An order asks for a quantity of one product."""

    name: str
    product: str
    quantity: int
    due: date | None
    state: State
    customer: str
    release: date | None = None
    weight: int | None = None


class Shift(NamedTuple):
    """A shift runs on these days, of which Monday is 0."""

    days: tuple[int, ...]
    start: time
    end: time


class Downtime(NamedTuple):
    """This is a span in which a work centre stands still, or all do if none is named."""

    centre: str
    start: datetime
    end: datetime
    reason: str


class Shop(NamedTuple):
    """A shop holds all that a schedule depends on. Changeovers are keyed by work centre, old family and new family."""

    orders: Sequence[Order]
    routings: Mapping[str, Sequence[Step]]
    centres: Sequence[Centre]
    calendars: Mapping[str, Sequence[Shift]] = {}
    downtime: Sequence[Downtime] = ()
    changeovers: Mapping[tuple[str, str, str], float] = {}


def generate_shop(seed: int, centres: Sequence[Centre], names: str, orders: int, due_at: time | None = None) -> Shop:
    """Make up twelve products and their orders, whose numbers fill the pattern `names`.

    Each routing visits some of the centres in the given order. Quantities are multiples of 10.
    """
    random = Random(seed)
    routings = {f"{part}-{random.randint(100, 999)}": _routing(random, centres) for part in _PARTS}
    products = list(routings)
    # Every product is ordered, so that a trap in any routing has an effect.
    sequence = random.sample(products, len(products)) + random.choices(products, k=orders - len(products))
    listed = []
    for row, product in enumerate(sequence):
        day = FIRST_DAY + timedelta(weeks=random.randint(1, 4), days=random.randint(0, 3))
        due = datetime.combine(day, due_at) if due_at else day
        quantity = 10 * random.randint(1, 12)
        state = _state(random, row, orders)
        listed.append(Order(names.format(101 + row), product, quantity, due, state, random.choice(CUSTOMERS)))
    return Shop(listed, routings, centres)


def far_down(shop: Shop) -> Order:
    """Return an open order that lies well away from both ends of the list."""
    return next(order for order in shop.orders[len(shop.orders) * 3 // 5 :] if order.state == "open")


def with_order(shop: Shop, old: Order, *new: Order) -> Shop:
    """Return the shop with these orders in the place of the old one."""
    row = shop.orders.index(old)
    return shop._replace(orders=[*shop.orders[:row], *new, *shop.orders[row + 1 :]])


def whole_day(day: date, reason: str) -> Downtime:
    """Return a day on which no machine works."""
    midnight = datetime.combine(day, time())
    return Downtime("", midnight, midnight + timedelta(days=1), reason)


def _routing(random: Random, centres: Sequence[Centre]) -> list[Step]:
    visited = sorted(random.sample(centres, random.randint(3, 5)), key=centres.index)
    return [
        Step(10 * place, centre.operation, centre.name, 5 * random.randint(1, 9), random.randint(2, 24) / 4)
        for place, centre in enumerate(visited, 1)
    ]


def _state(random: Random, row: int, orders: int) -> State:
    if row < _SAMPLE_ROWS:
        return "open"
    if row == orders * 3 // 4:
        return "closed"
    if row == orders // 2:
        return "cancelled"
    return "done" if random.random() < 0.25 else "open"
