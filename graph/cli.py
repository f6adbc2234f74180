"""The `llm4eo` console script hands each command to the module that carries it out."""

import argparse
import importlib
import sys
from importlib.metadata import version

_COMMANDS = {
    "new": ("graph.new", "write an example workbook and its config"),
    "import": ("graph.import_command", "write the queries that read any planner's export"),
    "run": ("graph.run", "schedule a shop"),
    "study": ("graph.study", "compare variants over instances and seeds"),
    "learn": ("graph.learn", "let the team improve operators across several shops"),
    "traces": ("traces.cli", "read a run"),
    "compare": ("traces.plan_commands", "list each order's end in two plans"),
    "promise": ("traces.plan_commands", "say when a new order could be done"),
    "check": ("fjsp.cli", "describe an instance, verify a schedule"),
    "fetch": ("fjsp.cli", "download a public benchmark family"),
}


def main() -> int:
    listing = "\n".join(f"  {name:<9}{about}" for name, (_, about) in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="llm4eo", description=f"commands:\n{listing}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("command", choices=_COMMANDS, metavar="COMMAND", help="each has its own --help")
    parser.add_argument("--version", action="version", version=f"llm4eo {version('llm4eo')}")
    command = parser.parse_args(sys.argv[1:2] or ["--help"]).command
    module = _COMMANDS[command][0]
    run_command = importlib.import_module(module).main
    if sum(module == other for other, _ in _COMMANDS.values()) > 1:  # it reads the command's name itself
        return int(run_command(sys.argv[1:], "llm4eo"))
    return int(run_command(sys.argv[2:], f"llm4eo {command}"))


if __name__ == "__main__":
    sys.exit(main())
