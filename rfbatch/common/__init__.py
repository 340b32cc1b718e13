"""What every stage shares: arrays, units, wording, findings and verdicts."""
