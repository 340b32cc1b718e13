"""Finds the styles of an OpenDocument file that strike text through."""

from rfbatch.reading.formats.xml_parts import local_name

_LINE_THROUGH = ("text-line-through-style", "text-line-through-type")


class OdsStyles:
    """A style is known by its family and name; a family's default style has no name."""

    def __init__(self) -> None:
        self.has_strikes = False
        self._struck: dict[tuple[str, str], bool] = {}
        self._parents: dict[tuple[str, str], str] = {}
        self._current = ("", "")

    def start(self, name: str, raw: dict[str, str]) -> None:
        tag, attributes = local_name(name), {local_name(key): value for key, value in raw.items()}
        if tag == "style" or tag.endswith("-style"):  # number and list styles have text properties too, but no family
            self._current = (attributes.get("family", ""), attributes.get("name", ""))
            self._parents[self._current] = attributes.get("parent-style-name", "")
            self._struck.pop(self._current, None)  # content.xml may reuse a name from styles.xml
        elif tag == "text-properties" and (line := [attributes[key] for key in _LINE_THROUGH if key in attributes]):
            self._struck[self._current] = "none" not in line
            self.has_strikes |= "none" not in line

    def struck(self, family: str, name: str) -> bool | None:
        """Return whether a style strikes text through, or None if neither it nor its ancestors say."""
        seen = set()
        while (family, name) not in self._struck and name not in seen:
            seen.add(name)
            name = self._parents.get((family, name), "")
        # The default style of paragraphs and spans gives way to the cell's.
        return self._struck.get((family, name)) if name or family == "table-cell" else None
