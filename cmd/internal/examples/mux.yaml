# A lone multiplexer: one buffer, and no nodes or links.
network: mux
classes:
  - {name: voice, type: cbr, rate: 64 kb/s, aal: 1, loss: 1e-9}
  - {name: video, type: onoff, peak: 2 Mb/s, mean_on: 10 ms, mean_off: 30 ms, loss: 1e-7}
vps:
  - {name: uplink, rate: DS3}
connections:
  - {name: phones, class: voice, count: 120, route: [uplink]}
  - {name: cameras, class: video, count: 40, route: [uplink]}
