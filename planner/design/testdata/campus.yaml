network: campus
classes:
  - {name: voice, type: cbr, rate: 64 kb/s, aal: 1, loss: 1e-9, delay: 5 ms}
  - {name: video, type: onoff, peak: 10 Mb/s, mean_on: 10 ms, mean_off: 40 ms, loss: 1e-8, tagged: 0.2, tagged_loss: 1e-3}
  - {name: lan, type: packet, rate: 200 packets/s, size: 1500 B, loss: 1e-6}
nodes:
  - {name: north}
  - {name: core}
  - {name: south}
links:
  - {name: north-core, from: north, to: core, rate: OC-3, length: 12 km}
  - {name: core-south, from: core, to: south, rate: OC-3, length: 30 km}
vps:
  - {name: telephony, path: [north, core, south], rate: DS3}
  - {name: media, path: [north, core, south], rate: 100 Mb/s, discard: pushout}
connections:
  - {name: phones, class: voice, count: 480, route: [telephony]}
  - {name: lectures, class: video, count: 20, route: [media]}
switches:
  - {name: fabric, node: core, speedup: 2, output_buffer: 16, load: 0.7}
rings:
  - name: lab
    stations: 100
    length: 48 km
    ttrt: 8 ms
    sync: {rate: 300 frames/s, size: 800 bit, allocation: 5, loss: 1e-6}
    async: {rate: 600 frames/s, size: 800 bit, loss: 1e-4, delay: 20 ms}
