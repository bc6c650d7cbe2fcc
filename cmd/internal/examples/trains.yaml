# Wang, Huang, Yang and Huang, "Analysis of N*DPT/D/1 queueing system".
# The setting of its figure 1: a period of 50 slots at load 0.8. The same load
# comes as 40 single cells, as 20 trains of 2 and as 10 trains of 4, which is
# what cutting each wired cell into wireless ones gives.
network: trains
classes:
  - {name: circuit, type: cbr, rate: 1000 cells/s, loss: 1e-9}
vps:
  - {name: single-cells, rate: 50000 cells/s}
  - {name: trains-of-2, rate: 50000 cells/s, segment: 2}
  - {name: trains-of-4, rate: 50000 cells/s, segment: 4}
connections:
  - {name: forty, class: circuit, count: 40, route: [single-cells]}
  - {name: twenty, class: circuit, count: 20, route: [trains-of-2]}
  - {name: ten, class: circuit, count: 10, route: [trains-of-4]}
