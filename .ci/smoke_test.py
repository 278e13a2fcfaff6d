"""Solve a cantilever on a running service, and check its tip deflection against PL³/3EI.

Usage: python3 .ci/smoke_test.py URL, with any key in KINGPOST_API_KEY. It needs only the standard library.
"""

import json
import math
import os
import sys
from urllib.request import Request, urlopen

P, L, E, I = 10, 3, 200e6, 1e-4
MODEL = {
    "units": {"force": "kN", "length": "m"},
    "materials": {"steel": {"E": E}},
    "sections": {"beam": {"A": 0.01, "Iz": I}},
    "nodes": {"A": [0, 0], "B": [L, 0]},
    "members": {"AB": {"nodes": ["A", "B"], "material": "steel", "section": "beam"}},
    "supports": {"A": "fixed"},
    "load_cases": {"tip": [{"kind": "nodal", "node": "B", "fy": -P}]},
}

headers = {"Content-Type": "application/json"}
if key := os.environ.get("KINGPOST_API_KEY"):
    headers["Authorization"] = f"Bearer {key}"
request = Request(f"{sys.argv[1]}/v1/jobs?wait=60", json.dumps({"model": MODEL}).encode(), headers)
with urlopen(request, timeout=90) as response:
    job = json.load(response)
if job["status"] != "succeeded":
    sys.exit(f"The job did not succeed: {job}")

deflection, expected = job["result"]["cases"]["tip"]["displacements"]["B"]["uy"], -P * L**3 / (3 * E * I)
if not math.isclose(deflection, expected, rel_tol=1e-9):
    sys.exit(f"The tip deflection is {deflection} m, and should be {expected} m.")
print(f"The tip deflection is {deflection:g} m, as it should be.")
