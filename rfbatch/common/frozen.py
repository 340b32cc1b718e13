"""A frozen dataclass that is quick to define.

`dataclass(frozen=True)` compiles six methods for each class, which for all our classes is a tenth of a short run.
`frozen` compiles only `__init__`. The other methods are shared, and it is mypy that refuses an assignment to a field.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform, overload

_Class = TypeVar("_Class", bound=type)


def _shown(self: Any) -> str:
    values = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))
    return f"{type(self).__qualname__}({values})"


def _compare_by_value(cls: Any) -> None:
    compared = attrgetter(*(each.name for each in fields(cls) if each.compare))

    def equals(self: object, other: object) -> Any:
        if other.__class__ is not self.__class__:
            return NotImplemented
        return (compared(self),) == (compared(other),)  # in a tuple, even a NaN equals itself

    cls.__eq__ = equals
    cls.__hash__ = lambda self: hash(compared(self))


@overload
def frozen(cls: _Class, /) -> _Class: ...
@overload
def frozen(*, eq: bool = True, kw_only: bool = False, slots: bool = False) -> Callable[[_Class], _Class]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: Any = None, /, *, eq: bool = True, kw_only: bool = False, slots: bool = False) -> Any:
    """Make a dataclass whose fields are never assigned to. The options are those of `dataclass`."""

    def define(cls: Any) -> Any:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or else dataclass writes one, from a signature
        cls = dataclass(cls, repr=False, eq=False, kw_only=kw_only, slots=slots)
        cls.__repr__ = _shown
        if eq:
            _compare_by_value(cls)
        return cls

    return define(cls) if cls else define
