"""Dataclasses that only the type checker keeps frozen: `frozen=True` triples the time to make an instance."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, TypeVar, cast, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value_class(cls: type[_Class]) -> type[_Class]:
    # Without a docstring, `dataclass` takes its time to write one.
    cls.__doc__ = cls.__doc__ or cls.__name__
    # It would also compile three more methods for each class, at every start.
    cls.__repr__ = _repr  # type: ignore[method-assign]
    made: Any = dataclass(slots=True, eq=False, repr=False)(cls)
    fields = attrgetter("__class__", *made.__slots__)
    made.__eq__ = lambda one, other: type(other) is made and fields(one) == fields(other)
    made.__hash__ = lambda one: hash(fields(one))
    return cast(type[_Class], made)


def _repr(self: Any) -> str:
    return f"{type(self).__name__}({', '.join(repr(getattr(self, name)) for name in self.__slots__)})"
