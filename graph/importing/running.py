"""Carry out an import: with the Importer, or for a person who writes the queries."""

import shlex
import sys
from pathlib import Path

import anyio

from agents.llm.endpoint import endpoint_of
from fjsp.errors import InputError, counted, printable, quoted, shortened
from fjsp.formats.file_text import read_text
from fjsp.formats.queries.read_back import Sections
from fjsp.formats.queries.sample import FEW_VALUES, FIRST_ROWS, OTHER_ROWS
from fjsp.formats.queries.starter import starter_queries
from graph.config.team_inputs import check_keys, check_model
from graph.importing.conversation import ImportConversation
from graph.importing.drafts import read_back_of
from graph.importing.folder import READ_BACK, REJECTED, ImportFolder
from graph.importing.inputs import ImportInputs
from traces.folder import FORMAT
from traces.writing import hide

_LONGEST_LINE = 1000  # on the terminal; the file has all


def show_prompt(inputs: ImportInputs) -> None:
    print(printable(inputs.prompt))
    where = f" A real import would send it to {_recipient(inputs)}." if inputs.has_importer else ""
    print(printable(f"Nothing was sent.{where}"), file=sys.stderr)


def run_import(inputs: ImportInputs, folder: ImportFolder) -> None:
    if inputs.options.queries:
        raise InputError(f"--set read.queries: to read queries back, save them as {folder.queries} and leave this out")
    if inputs.has_importer:
        _ask_the_importer(inputs, folder)
    elif folder.queries.is_file():
        text = read_text(folder.queries)
        sections = read_back_of(text, str(folder.queries), inputs)
        if not folder.config.exists():
            folder.write_config(inputs.source, inputs.read_keys)
        _finish(sections, folder)
    else:
        folder.check_unused()
        folder.write_queries(starter_queries(inputs.tables), inputs.source, inputs.read_keys)
        _say(f"Wrote {folder.queries}, which lists your sheets, and {folder.config}. No model was asked.")
        _say("Complete the queries, and run this command again to read them back.")
        _say("Or let a model write them, into another folder: add --set llm.model=NAME")


def _ask_the_importer(inputs: ImportInputs, folder: ImportFolder) -> None:
    folder.check_unused()
    if not inputs.role.python_class:
        check_model(inputs.model, inputs.config.llm.max_cost is not None)
        check_keys(inputs.model)
    _say_what_is_sent(inputs)
    with folder.trace(inputs.secrets) as log:
        log("import_started", format=FORMAT, source=inputs.source.name, tables=[each.name for each in inputs.tables])
        conversation = ImportConversation(inputs, log, _say)
        try:
            tried = anyio.run(conversation.queries)
        except BaseException:
            if conversation.rejected:
                folder.write(REJECTED, conversation.rejected)
                _say(f"The last queries that did not work are in {folder.path / REJECTED}.")
            raise
        finally:
            _say(f"The conversation: llm4eo traces {_in_shell(folder.path)}")
    folder.write_queries(tried.text, inputs.source, inputs.read_keys)
    _finish(tried.read_back, folder)


def _say_what_is_sent(inputs: ImportInputs) -> None:
    names = ", ".join(shortened([quoted(table.name) for table in inputs.tables], 20))
    _say(f"Sending {len(inputs.prompt):,} characters to {_recipient(inputs)}.")
    _say(f"They hold a sample of {counted(len(inputs.tables), 'sheet')}: {names}.")
    _say(
        f"Of each, that is the header, up to {FIRST_ROWS + OTHER_ROWS} rows, each column's range, and its texts if it "
        f"has up to {FEW_VALUES}. An error that goes back for repair may quote other cells."
    )
    _say("--show-prompt prints all of it, and sends nothing.")


def _recipient(inputs: ImportInputs) -> str:
    if inputs.role.python_class:
        return f"the Python class {inputs.role.python_class}"
    return str(hide(f"{inputs.model.model} at {endpoint_of(inputs.model).url}", inputs.secrets))


def _finish(sections: Sections, folder: ImportFolder) -> None:
    lines = [line for heading, own in sections.items() if own for line in ("", heading, *(f"  {each}" for each in own))]
    folder.write(READ_BACK, printable("\n".join(lines[1:])) + "\n")
    for line in lines:
        _say(line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}... ({READ_BACK} has the rest)")
    _say("\nWrong queries are usually valid ones, so check the above against what you know. If it is right:")
    _say(f"  llm4eo run {_in_shell(folder.config)}")


def _in_shell(path: Path) -> str:
    return shlex.quote(str(path))


def _say(line: str) -> None:
    print(printable(line), flush=True)
