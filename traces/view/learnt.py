"""The scores of operators that were learnt across shops."""

from traces.view.story import Story


def score_table(story: Story) -> tuple[list[str], list[list[object]]]:
    """The pool, the best first: a column for each operator, and a row for each shop and each mean."""
    learning = story.about["learning"]
    pool = sorted((each for each in story.operators.values() if each.fate == "in the pool"), key=lambda e: e.score or 0)
    rows: list[list[object]] = []
    for use, mean in (("learnt_on", "score"), ("held_out", "held_out_score")):
        label = use.replace("_", " ")
        rows += [[shop, label, *(each.scores[shop] for each in pool)] for shop in learning[use]]
        rows += [["mean", label, *(getattr(each, mean) for each in pool)]] * bool(learning[use])
    return ["shop", "use", *(each.name for each in pool)], rows if pool else []
