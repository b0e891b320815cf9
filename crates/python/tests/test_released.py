"""The names, arguments and members of commit 14c261f, which released.json lists. Only add to it."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import arbdet
from arbdet._inputs import Reading

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_keeps_its_shape(name):
    assert name in arbdet.__all__
    item, was = getattr(arbdet, name), {key: text.split() for key, text in RELEASED[name].items()}
    if "members" in was:
        declared = [vars(kind).get("__annotations__", {}) for kind in item.__mro__]
        fields = [field.name for field in dataclasses.fields(item)] if "fields" in was else []
        assert set(was["members"]) <= {*dir(item), *fields}.union(*declared)
        assert fields[: len(was.get("fields", []))] == was.get("fields", [])
        return
    signature = inspect.signature(item)
    assert list(signature.parameters)[: len(was["positional"])] == was["positional"]
    signature.bind(*was["positional"], **dict.fromkeys(was["keywords"]))
    assert set(was["keywords"]) <= {*signature.parameters, *Reading.__annotations__}
