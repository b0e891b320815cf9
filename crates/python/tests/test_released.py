"""The names, arguments and members of commits 14c261f and b8fbd3d. Only add to released.json."""

import dataclasses
import inspect
import json
import operator
from pathlib import Path

import pytest

import arbdet
from arbdet._inputs import Reading, Weighing

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


def unpacked(signature):
    """The keywords that a function takes through its ** parameter."""
    kinds = {"Weighing": Weighing, "Reading": Reading, "_Keywords": arbdet.scores._Keywords}
    last = str([*signature.parameters.values()][-1].annotation)
    return [key for name, kind in kinds.items() if name in last for key in kind.__annotations__]


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_keeps_its_shape(name):
    assert name.removeprefix("scores.") in (arbdet.scores if "." in name else arbdet).__all__
    item = operator.attrgetter(name)(arbdet)
    was = {key: text.split() for key, text in RELEASED[name].items()}
    if "members" in was:
        declared = [vars(kind).get("__annotations__", {}) for kind in item.__mro__]
        fields = [field.name for field in dataclasses.fields(item)] if "fields" in was else []
        assert set(was["members"]) <= {*dir(item), *fields}.union(*declared)
        assert fields[: len(was.get("fields", []))] == was.get("fields", [])
        return
    signature = inspect.signature(item)
    assert list(signature.parameters)[: len(was["positional"])] == was["positional"]
    signature.bind(*was["positional"], **dict.fromkeys(was["keywords"]))
    if name == "curves":  # It hands its other keywords to `curve`.
        was["keywords"].remove("client")
        signature = inspect.signature(arbdet.curve)
    assert set(was["keywords"]) <= {*signature.parameters, *unpacked(signature)}
