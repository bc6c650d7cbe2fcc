"""One solve of the backpressure switch by the method of Qian and Li, with dense matrices.

Arguments: load, speed-up, output buffer, input buffer, cut-off h*.
The paper repeats this until the loss stands still. At a loss of 1e-9 one pass
gives it, and only one is timed.
"""
import json
import math
import sys
import time

import numpy as np

load = float(sys.argv[1])
speedup, output, buffer, cutoff = map(int, sys.argv[2:])
wall, cpu = time.perf_counter(), time.process_time()

# The chain of (cells at the head of their lines, output queue): equations 1 to 3.
heads, queue = np.divmod(np.arange((cutoff + 1) * (output + 1)), output + 1)
states = len(heads)
moved = np.minimum(np.minimum(heads, speedup), output + 1 - queue)
next_queue = np.maximum(0, queue + moved - 1)
chain = np.zeros((states, states))
for arrivals in range(cutoff + 1):
    next_heads = np.minimum(cutoff, heads - moved + arrivals)
    chain[np.arange(states), next_heads * (output + 1) + next_queue] += math.exp(-load) * load**arrivals / math.factorial(arrivals)
identity = np.eye(states)
start = np.linalg.solve((identity - chain + 1).T, np.ones(states))

# The time at the head of the line, as a phase-type distribution: equations 4 and 5.
leaves = np.minimum(1, np.minimum(speedup, output + 1 - queue) / (heads + 1))
stays = (1 - leaves)[:, None] * chain

# The input queue, Geom/PH/1/K: equations 10 and 11.
rate = load * np.linalg.inv(identity - (1 - load) * stays - load * start)
level = start @ rate
total = 1 + level.sum()
for _ in range(buffer - 2):
    level = level @ stays @ rate
    total += level.sum()
full = np.linalg.solve((identity - load * np.outer(leaves, start) - stays).T, load * level @ stays)
loss = full @ (1 - leaves) / (total + full.sum())

wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
print(json.dumps({"tool": f"NumPy {np.__version__}", "result": loss, "wall": wall, "cpu": cpu}))
