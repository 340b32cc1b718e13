from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    rules: tuple[str, ...] | None = None  # overrides the files'
    write: bool = False
    json: bool = False
    split: bool = False
    exhibit: bool = False
    exhibit_template: Path | None = None
    keep_notes: bool = False
    mark: bool = False
    spare_cores: int = 0  # over which a file may spread its products
