"""What the command line asks of a run."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    rules: tuple[str, ...] | None = None  # in place of the rule sets that the files name
    write: bool = False
    json: bool = False
    split: bool = False
    exhibit: bool = False
    exhibit_template: Path | None = None
    keep_notes: bool = False
    mark: bool = False
    several_files: bool = False  # the table of transmitters is then printed only on request
    spare_cores: int = 0  # for the workers that write the files of each product
