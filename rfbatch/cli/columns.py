"""The room that text takes in a terminal."""

import unicodedata


def text_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
