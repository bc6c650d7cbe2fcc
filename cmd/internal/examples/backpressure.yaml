# Qian and Li, "Performance evaluation of a backpressure input/output queueing
# ATM switch under uniform traffic". It compares speed-ups and output buffers,
# and finds that a speed-up of 2 gains nearly all there is to gain. The last
# switch leaves the split between input and output memory to the planner.
network: backpressure
switches:
  - {name: speedup-1, speedup: 1, output_buffer: 8, load: 0.55, loss: 1e-9}
  - {name: speedup-2, speedup: 2, output_buffer: 8, load: 0.55, loss: 1e-9}
  - {name: speedup-4, speedup: 4, output_buffer: 8, load: 0.55, loss: 1e-9}
  - {name: best-split, speedup: 2, load: 0.55, loss: 1e-9}
