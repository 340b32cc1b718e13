"""What a cell that feeds no row can be about."""

from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Mention, Topic

__all__ = ["CONDUCTED_TOPICS", "POWER_TOPICS", "Mention", "Topic"]
