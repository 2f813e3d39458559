"""The manual lists the functions that the program has."""

import re

from program import ROOT, compacton


def test_the_list_of_functions_is_the_programs():
    refusal = compacton("run", "small.toml", "equation=u_t = nothing(u)", status=2).stderr
    known = re.search(r"the functions are (.*):", refusal)[1].split(", ")
    table = (ROOT / "docs/formulas.md").read_text().split("## Functions")[1].split("\n## ")[0]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", table, re.M)))
    assert sorted(listed) == known
