"""Pickling users' functions and individuals, whose classes DEAP may have made."""

import copyreg
import io
import pickle
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """DEAP says how to pickle the classes that it makes, such as ephemeral constants. cloudpickle does not ask."""
        made_by_deap = isinstance(value, type) and type(value).__module__.startswith("deap.")
        if made_by_deap and (reduce := copyreg.dispatch_table.get(type(value))):
            return reduce(value)
        return super().reducer_override(value)


class _Unpickler(pickle.Unpickler):
    """A pickle makes the classes of `deap.creator` anew, and puts them in place of the script's. This one does not."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("deap.creator", "meta_create"):
            return found
        from deap import creator

        return lambda title, *definition: getattr(creator, title, None) or found(title, *definition)


def dumps(value: Any) -> bytes:
    """Lambdas, and the functions of a script or a notebook, go along with their code."""
    with io.BytesIO() as file:
        _Pickler(file).dump(value)
        return file.getvalue()


def loads(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()
