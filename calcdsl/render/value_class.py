"""Dataclasses that only the type checker keeps frozen: `frozen=True` triples the time to make an instance."""

from dataclasses import dataclass, field
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value_class(cls: type[_Class]) -> type[_Class]:
    # Without a docstring, `dataclass` takes its time to write one.
    cls.__doc__ = cls.__doc__ or cls.__name__
    # It would also compile a `__repr__` for each class, at every start.
    cls.__repr__ = _repr  # type: ignore[method-assign]
    return dataclass(slots=True, unsafe_hash=True, repr=False)(cls)


def _repr(self: Any) -> str:
    return f"{type(self).__name__}({', '.join(repr(getattr(self, name)) for name in self.__slots__)})"
