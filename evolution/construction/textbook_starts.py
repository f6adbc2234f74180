"""A first population from the likeliest textbook rule."""

import numpy as np

from evolution.kernels.solutions import Solutions
from evolution.rules.dispatcher import Dispatcher
from evolution.rules.textbook import TEXTBOOK, textbook_for
from evolution.rules.tuning import tune

_SECONDS, _MOST_TRIES = 0.15, 128  # of one core, before the clock starts


def textbook_starts(dispatcher: Dispatcher, count: int, random: np.random.Generator) -> Solutions:
    """The best schedules of a brief tuning."""
    rule = TEXTBOOK[textbook_for(dispatcher.shop)[0]].formula.rule
    best, tries = [rule], min(int(_SECONDS / dispatcher.seconds_a_schedule), _MOST_TRIES)
    if tries > 1:  # else the only rule's schedule would be built twice
        best = [each.rule for each in sorted(tune(rule, dispatcher, tries, random), key=lambda each: each.cost)[:count]]
    return dispatcher.solutions(best).take(np.arange(count) % len(best))
