# Sun and Li, "A Poisson process approximation of the superposition of ON-OFF
# sources in ATM multiplexers". The paper gives no figures, so these are chosen
# for the case that it names: a few sources that are rarely active. Its
# approximation stands beside the default model, and beside true batches.
network: batches
classes:
  - {name: terminal, type: onoff, peak: 1000 cells/s, mean_on: 20 ms, mean_off: 380 ms, loss: 1e-6}
  - {name: message, type: packet, rate: 2.5 packets/s, size: 952 B, loss: 1e-6}
vps:
  - {name: published, rate: 1000 cells/s, model: batch}
  - {name: default, rate: 1000 cells/s}
  - {name: packets, rate: 1000 cells/s}
connections:
  - {name: terminals-published, class: terminal, count: 4, route: [published]}
  - {name: terminals-default, class: terminal, count: 4, route: [default]}
  - {name: messages, class: message, count: 4, route: [packets]}
