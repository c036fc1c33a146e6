import json
import math
from dataclasses import asdict

import pytest

from graphalign.errors import UsageError
from graphalign.model.constraints import Anchor, Constraints, Pair
from graphalign.model.settings import Matrix, Settings

MATRIX = Matrix("mine", "AC", ((1.0, -1.0), (-1.0, 1.0)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cycles": "all"}, "choose from tangles, threshold, hybrid"),
        ({"threshold": -1}, "threshold is -1"),
        ({"fragment_penalty": math.nan}, "fragment penalty is nan"),
        ({"max_fragment_length": 0}, "from 1 to"),
        ({"match": 1}, "both or neither"),
        ({"match": 1, "mismatch": 1}, "above the mismatch"),
        ({"match": 1, "mismatch": 0, "matrix": MATRIX}, "not both"),
        ({"weights": "dialign1", "matrix": MATRIX}, "only count matches"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        Settings(**options)


@pytest.mark.parametrize(
    "value",
    [
        Settings(),
        Settings(method="dialign", matrix=MATRIX, threshold=1.5),
        Constraints((Anchor(0, 1, 2, 3, 4, 0.5),), (Pair(0, 1, 1, 2),), (Pair(3, 0, 0, 0),)),
    ],
)
def test_settings_and_constraints_survive_json(value):
    assert type(value).from_json(json.loads(json.dumps(asdict(value)))) == value
