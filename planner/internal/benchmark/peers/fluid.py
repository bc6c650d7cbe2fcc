"""One dense eigen-solve of the fluid queue of like ON-OFF sources.

Arguments: sources, peak, mean ON time, mean OFF time, capacity.
Only the call to eig is timed. A loss would need a linear solve on top.
"""
import json
import sys
import time

import numpy as np

sources, peak, mean_on, mean_off, capacity = map(float, sys.argv[1:])
active = np.arange(sources + 1)
up, down = (sources - active) / mean_off, active / mean_on

# Symmetrised by the root of the stationary distribution, or eig loses every digit.
coupling = np.sqrt(up[:-1] * down[1:])
generator = np.diag(coupling, 1) + np.diag(coupling, -1) - np.diag(up + down)
matrix = generator / (active * peak - capacity)

wall, cpu = time.perf_counter(), time.process_time()
values, vectors = np.linalg.eig(matrix)
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu

try:
    with open("/proc/self/maps") as maps:
        library = " with OpenBLAS" if "openblas" in maps.read() else " without OpenBLAS"
except OSError:
    library = ""
slowest = values.real[values.real < -1e-9].max()
print(json.dumps({"tool": f"NumPy {np.__version__}{library}", "result": slowest, "wall": wall, "cpu": cpu}))
