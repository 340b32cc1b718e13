"""Methods by the names that a reviewer knows, where the rules' texts have their ids."""

import re
from functools import lru_cache

from rfbatch.rules import METHOD_NAMES

NONE = "none"
# A quotation is the user's own text, and stays as it is.
_ID = re.compile(rf'"[^"]*"|(?<![\w-])({"|".join(METHOD_NAMES)})(?![\w-])')


def method_name(id: str | None) -> str:
    return METHOD_NAMES[id] if id else NONE


@lru_cache(maxsize=4096)
def with_names(text: str) -> str:
    return _ID.sub(lambda match: METHOD_NAMES[match[1]] if match[1] else match[0], text)
