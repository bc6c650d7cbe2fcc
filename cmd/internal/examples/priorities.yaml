# Wang and Huang, "The analysis of cell loss rates in an ATM Mux with loss
# priorities". Its voice example: 50 sources on a server of 18 times their peak
# rate, with a fifth of the cells tagged and bursts of 58 cells. The paper's
# two-state fit stands beside the default model, which needs a far larger buffer.
network: priorities
classes:
  - {name: speech, type: onoff, peak: 1000 cells/s, mean_on: 58 ms, mean_off: 110.727 ms, loss: 1e-6, tagged: 0.2, tagged_loss: 1e-2}
vps:
  - {name: published, rate: 18000 cells/s, discard: pushout, model: mmdp}
  - {name: default, rate: 18000 cells/s, discard: pushout}
connections:
  - {name: talkers-published, class: speech, count: 50, route: [published]}
  - {name: talkers-default, class: speech, count: 50, route: [default]}
