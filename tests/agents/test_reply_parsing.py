import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.reply_parsing import Unusable, answer_text, parse_candidate
from agents.role import Reply

CODE = """import numpy as np

def calculate_priority(jobs, operations):
    weights = {"span": 2, "size": 1}
    return weights["span"] * jobs.span, operations.duration
"""
DRAFT = "def calculate_priority(jobs, operations):\n    return jobs.size, operations.start\n"
SKETCH = "def calculate_priority(jobs, operations):\n    job_priority = ...\n    return job_priority, job_priority\n"
USAGE = "a, b = calculate_priority(jobs, operations)\nprint(a)\n"
THOUGHT = "Disturb the long operations."


def read(text, **more):
    return parse_candidate(answer_text(Reply(text, "test", **more)))


def indented(code):
    return "".join("   " + line for line in code.splitlines(keepends=True))


FORMS = {
    "plain": f"{{{THOUGHT}}}\n```python\n{CODE}```",
    "reasoning": f"<think>{{Maybe use sizes here}}\n```python\n{DRAFT}```</think>{{{THOUGHT}}}\n```python\n{CODE}```",
    "closing tag only": f"Let me see.\n```\n{DRAFT}```\n</think>\n{{{THOUGHT}}}\n```python\n{CODE}```",
    "prose": f"Sure, here it is.\n\n{{{THOUGHT}}}\n\n```python\n{CODE}```\nIt uses $C_{{max}}$. Enjoy!",
    "draft, answer, usage": f"{{A first try at it}}\n```\n{DRAFT}```\n{{{THOUGHT}}}\n```py\n{CODE}```\n```\n{USAGE}```",
    "template echoed last": f"{{{THOUGHT}}}\n```python\n{CODE}```\nIt follows:\n```python\n{SKETCH}```",
    "usage in the block": f"{{{THOUGHT}}}\n```python\n{CODE}\njobs = operations = None\n{USAGE}```",
    "main guard": f"{{{THOUGHT}}}\n```python\n{CODE}\nif __name__ == '__main__':\n    print(1)\n```",
    "no language": f"{{{THOUGHT}}}\n```\n{CODE}```",
    "tildes": f"{{{THOUGHT}}}\n~~~python\n{CODE}~~~",
    "no fence": f"{{{THOUGHT}}}\n\n{CODE}\nThat is the whole operator.",
    "unclosed fence": f"{{{THOUGHT}}}\n```python\n{CODE}",
    "fence on a line with text": f"{{{THOUGHT}}} ```Python\n{CODE.rstrip()}```",
    "no braces": f"Here is my answer:\n{THOUGHT}\n```python\n{CODE}```",
    "labelled": f"I looked at the shop first.\n**Thought:** {THOUGHT}\n```python\n{CODE}```",
    "thought last": f"```python\n{CODE}```\n{{{THOUGHT}}}",
    "double braces": f"{{{{{THOUGHT}}}}}\n```python\n{CODE}```",
    "in a list": f"1. {{{THOUGHT}}}\n2. Code:\n   ```python\n{indented(CODE)}   ```",
    "windows": f"{{{THOUGHT}}}\n```python\n{CODE}```".replace("\n", "\r\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_of_writing_gives_the_same_candidate(form):
    assert read(FORMS[form]) == (THOUGHT, CODE)


def test_helpers_and_option_cost_are_taken_from_other_blocks():
    helpers = "SCALE = 3\ndef scaled(x):\n    return SCALE * x\ndef unused():\n    pass\n"
    main = "def calculate_priority(jobs, operations):\n    return scaled(jobs), scaled(operations)\n"
    cost = "def option_cost(options):\n    return options\n"
    namespace = {}
    exec(read("".join(f"```python\n{block}```\n" for block in (helpers, main, cost, USAGE))).source, namespace)
    assert namespace["calculate_priority"](1, 2) == (3, 6)
    assert "option_cost" in namespace and "unused" not in namespace


@pytest.mark.parametrize(
    ("text", "more", "reason"),
    [
        (FORMS["plain"][:60], {"cut_off": True}, "cut_off"),
        (" \n", {}, "empty"),
        ("", {"reasoning": "Hmm."}, "only_reasoning"),
        (f"<think>```python\n{CODE}```</think>", {}, "only_reasoning"),
        (f"<think>```python\n{CODE}```", {}, "only_reasoning"),
        ("I cannot help with that.", {}, "no_code"),
    ],
)
def test_an_unusable_reply_is_named(text, more, reason):
    with pytest.raises(Unusable) as caught:
        read(text, **more)
    assert caught.value.reason == reason


@given(
    st.lists(
        st.sampled_from([CODE, DRAFT, USAGE, "```", "```python", "\n", "{", "}", "<think>", "</think>", "a b c", "\0"])
    )
)
def test_any_reply_gives_a_candidate_or_a_named_problem(pieces):
    with contextlib.suppress(Unusable):
        thought, source = read("".join(pieces))
        assert thought and "def calculate_priority" in source
