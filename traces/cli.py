"""`python -m traces RUN`: print each conversation."""

import argparse
from collections.abc import Sequence

from fjsp.errors import BAD_INPUT, InputError, print_error, printable
from traces.reading import read_events


def main(argv: Sequence[str] | None = None, prog: str = "python -m traces") -> int:
    parser = argparse.ArgumentParser(prog=prog, description="Read a run.")
    parser.add_argument("run", nargs="?", help="a run folder; default: the newest under runs/")
    try:
        events = read_events(parser.parse_args(argv).run)
    except InputError as error:
        print_error(error)
        return BAD_INPUT
    for event in events:
        if event["event"] in ("prompt", "reply"):
            print(printable(f"--- cycle {event['cycle']}, {event['role']}, {event['event']}\n{event['text']}\n"))
    return 0
