import re
from pathlib import Path


def test_the_python_example_of_streams():
    page = (Path(__file__).parents[2] / "docs" / "infinite-arrays.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"^```python\n(.*?)^```", page, flags=re.M | re.S)
    assert "assert" in example
    exec(example, {})
