"""RF exposure calculations for a whole product line. Only the names exported here are public."""

from rfbatch.api import Result, evaluate
from rfbatch.version import VERSION as __version__

__all__ = ["Result", "__version__", "evaluate"]
