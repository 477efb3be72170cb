"""A limit added as docs/extending.md says binds `evaluate` and all three methods."""

import json
import os
import pickle
import re
import shutil
import subprocess
import sys

import solver
from testbed.problems import random_problem
from tests.conftest import ROOT

SCRIPT = """
import json, pickle, sys
import numpy as np, solver
problem, before = pickle.load(sys.stdin.buffer)
found = {"evaluate": [vars(fault) for fault in solver.evaluate(problem, before).violations]}
for method in ("tabu", "paper-tabu", "chu-beasley"):
    result = solver.solve(problem, solver.Options(method=method, effort=0.1, workers=1))
    roots = result.evaluation.root[problem.drops.node[result.design.drop]]
    most = int(np.bincount(roots).max())
    found[method] = [result.evaluation.feasible, int(result.evaluation.served.sum()), most]
print(json.dumps(found))
"""


def test_a_limit_added_in_one_file_is_obeyed_everywhere(tmp_path):
    page = (ROOT / "docs" / "extending.md").read_text("utf-8")
    change = re.findall(r"```diff\n(.*?)```", page, re.DOTALL)[0]
    shutil.copytree(ROOT / "solver", tmp_path / "solver", ignore=shutil.ignore_patterns("__pycache__"))
    file = tmp_path / "solver" / "model" / "limits.py"
    for anchor, added in re.findall(r"^ (.*\n)\+(.*\n)", change, re.MULTILINE):
        source = file.read_text("utf-8")
        assert source.count(anchor) == 1
        file.write_text(source.replace(anchor, anchor + added), "utf-8")
    problem = random_problem(0, nodes=16, customers=18)
    before = solver.solve(problem, solver.Options(effort=0.1))
    (root,) = (before.design.transformer >= 0).nonzero()[0]
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        input=pickle.dumps((problem, before.design)),
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        stdout=subprocess.PIPE,
        check=True,
    )
    found = json.loads(done.stdout)
    assert found.pop("evaluate") == [{"kind": "crowded", "index": root, "value": 18, "limit": 12}]
    assert len(found) == 3
    for feasible, served, most in found.values():
        assert (feasible, served) == (True, 18)
        assert most <= 12
