"""Runs compare on two inputs."""

import json

from tests.support import invoke, write_csv, write_xlsx

KEYS = "product rules use radio mode channel antenna combination what old new worse"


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
