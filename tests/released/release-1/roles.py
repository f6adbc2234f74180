"""Two Python roles: one advises, and one writes operators."""

import agents

OPERATOR = """{{Disturb operations in a wave of frequency {frequency}.}}
```python
import numpy as np

def calculate_priority(jobs, operations):
    return jobs.span, np.sin({frequency} * (operations.start + operations.duration))
```"""


class Coach:
    async def reply(self, turn):
        assert isinstance(turn, agents.Turn) and turn.prompt == turn.messages[0].text
        return f"Relieve machine {turn.variables['machines'][0].name}."


class Author:
    def reply(self, turn):
        if turn.attempt == 1:
            return "No code yet, so that the repair is used."
        assert [message.speaker for message in turn.messages[:3]] == ["user", "assistant", "user"]
        return OPERATOR.format(frequency=turn.seed % 1000 + 1)
