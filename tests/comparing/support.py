"""Runs compare on two inputs."""

import json

from rfbatch.comparing import compared_values
from rfbatch.comparing.matching import Matched
from rfbatch.comparing.revision import revision_of
from rfbatch.running.work import assess_file
from tests.support import EXAMPLE, invoke, write_csv, write_xlsx

KEYS = "product rules use radio mode channel antenna combination position what old new worse"


def write(path, content):
    """A list of rows is a CSV file, and a dictionary of sheets a workbook."""
    if isinstance(content, dict):
        return write_xlsx(path.with_suffix(".xlsx"), **content)
    return write_csv(path.with_suffix(".csv"), content)


def compared(folder, old, new):
    """The exit status and the changes."""
    paths = write(folder / "rev-a", old), write(folder / "rev-b", new)
    status, output = invoke("compare", *paths, "-o", folder / "out", "--json")
    printed = json.loads(output)
    assert status != 2, printed["findings"]
    assert list(printed) == ["format", "changes", "findings"]
    assert all(list(change) == KEYS.split() for change in printed["changes"])
    assert status == any(change["worse"] for change in printed["changes"])
    return status, printed["changes"]


def of(changes, *whats):
    return [(change["old"], change["new"], change["worse"]) for change in changes if change["what"] in whats]


def everything_compared():
    tables = revision_of(assess_file(EXAMPLE, None), {})._asdict()
    pairs = {name: Matched(table, table, None, None) for name, table in tables.items()}
    return [each for name in tables for each in getattr(compared_values, f"of_{name}")(pairs[name])]
