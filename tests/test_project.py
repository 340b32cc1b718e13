"""The docs match the code, and imports point one way."""

import ast
import re

import pytest

from rfbatch.common.findings import CODES
from scripts.regenerate import refreshed
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = sorted((ROOT / "rfbatch").rglob("*.py"))
# A module may import only from those before it.
LAYERS = [
    *("version", "common", "rules", "schema", "terms", "reading.limits"),
    *("reading.formats", "reading.tables"),
    *("reading.joining", "reading", "assessment", "checking", "comparing", "importing", "writing", "running"),
    *("api", "cli", "__init__", "__main__"),
]


def layer(names):
    return LAYERS.index(".".join(names[:2]) if ".".join(names[:2]) in LAYERS else names[0])


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current_and_its_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert refreshed(text) == text, "run: python -m scripts.regenerate"
    for name, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)", text):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_imports_point_one_way():
    for path in SOURCES:
        own = layer(path.relative_to(ROOT / "rfbatch").with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "rfbatch":
                imported = [[*node.module.split(".")[1:], alias.name] for alias in node.names]
                assert all(layer(names) <= own for names in imported), (path, node.module)


def test_every_finding_code_is_used():
    code = "".join(path.read_text("utf-8") for path in SOURCES)
    assert [name for name in CODES if code.count(f'"{name}"') < 2] == []
