"""mc:AlternateContent, which holds one thing several times over, for readers that know different extensions."""

from collections.abc import Callable
from typing import Any

_MC = "http://schemas.openxmlformats.org/markup-compatibility/2006}"
_ALTERNATE, _BRANCHES = f"{_MC}AlternateContent", (f"{_MC}Choice", f"{_MC}Fallback")
_KNOWN_TO_EXCEL = (
    "http://schemas.microsoft.com/office/",
    "http://schemas.openxmlformats.org/",
    "http://purl.oclc.org/ooxml/",
)


class OneBranch:
    """Stands between an expat parser and its handlers, which then hear only the branch that Excel would read.

    It holds the handlers under expat's names, so that they are changed in the same way with it or without it.
    """

    def __init__(self, parser: Any, namespaces: dict[str, list[str]]) -> None:
        self.StartElementHandler: Callable[[str, dict[str, str]], None] = parser.StartElementHandler
        self.CharacterDataHandler: Callable[[str], None] = parser.CharacterDataHandler
        self.EndElementHandler: Callable[[str], None] | None = parser.EndElementHandler
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        self._namespaces = namespaces
        self._chosen: list[bool] = []  # for each open AlternateContent, whether it has had its branch
        self._skipped_depth = 0

    def _is_known(self, prefix: str) -> bool:
        declared = self._namespaces.get(prefix)
        return declared[-1].startswith(_KNOWN_TO_EXCEL) if declared else False

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._skipped_depth:
            self._skipped_depth += 1
        elif name == _ALTERNATE:
            self._chosen.append(False)
        elif name not in _BRANCHES:
            self.StartElementHandler(name, attributes)
        elif not self._chosen[-1] and all(map(self._is_known, attributes.get("Requires", "").split())):
            self._chosen[-1] = True
        else:
            self._skipped_depth = 1

    def _text(self, text: str) -> None:
        if not self._skipped_depth:
            self.CharacterDataHandler(text)

    def _end(self, name: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif name == _ALTERNATE:
            self._chosen.pop()
        elif name not in _BRANCHES and self.EndElementHandler:
            self.EndElementHandler(name)
