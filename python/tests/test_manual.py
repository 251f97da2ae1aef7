"""The examples of docs/python.md."""

import re
from pathlib import Path

from numpy.testing import assert_allclose


def test_the_examples_run():
    page, names = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8"), {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert_allclose(names["x"], [-0.5, 1.5])
    assert_allclose(names["fit"].x, [1, 0], atol=1e-15)
    assert_allclose(names["solution"].x, [2, 1])
    assert names["rows"].rows == 3
    assert_allclose(names["Solver"](names["rows"].objective()).solve().x, [1.5, -1])
