# The first revision of each format's fixture. It gives every field a value.
network: metro
classes:
  - {name: voice, type: cbr, rate: 64 kb/s, aal: 1, loss: 1e-9, delay: 20 ms}
  - {name: video, type: onoff, peak: 10 Mb/s, mean_on: 10 ms, mean_off: 40 ms, loss: 1e-8, tagged: 0.2, tagged_loss: 1e-3}
  - {name: imaging, type: onoff, peak: 6000 cells/s, mean: 600 cells/s, burst: 60, loss: 1e-7}
  - {name: files, type: packet, rate: 100 packets/s, size: 1500 B, loss: 1e-6, delay: 50 ms}
nodes:
  - {name: harbour, lat: 53.54, lon: 9.98}
  - {name: centre, lat: 53.55, lon: 10}
  - {name: "Lübeck, Nord"}
links:
  - {name: west, from: harbour, to: centre, rate: OC-3, buffer: 32}
  - {name: east, from: centre, to: "Lübeck, Nord", rate: OC-3, length: 60 km}
  - {name: spare, from: centre, to: "Lübeck, Nord", rate: DS3, length: 0}
vps:
  - {name: trunk, path: [harbour, centre, "Lübeck, Nord"], via: [east], rate: DS3, duplex: true, clumping: none}
  - {name: media, path: [harbour, centre], rate: 100 Mb/s, discard: pushout}
  - {name: scans, rate: 20000 cells/s, model: fluid}
  - {name: office, rate: auto, buffer: 400}
  - {name: radio, rate: 10000 cells/s, segment: 4}
connections:
  - {name: phones, class: voice, count: 400, from: harbour, to: "Lübeck, Nord", duplex: true}
  - {name: lectures, class: video, count: 20, route: [media]}
  - {name: x-rays, class: imaging, count: 12, route: [scans]}
  - {name: backup, class: files, route: [office]}
  - {name: handsets, class: voice, count: 8, route: [radio]}
switches:
  - {name: fabric, node: centre, speedup: 2, output_buffer: 16, load: 0.7, buffer: 200, loss: 1e-10, delay: 2 ms, rate: OC-3, ports: 32}
rings:
  - name: lab
    node: centre
    stations: 20
    length: 4 km
    rate: 100 Mb/s
    station_latency: 1 µs
    ttrt: 8 ms
    sync: {rate: 300 frames/s, size: 100 B, allocation: 5, loss: 1e-6, delay: 30 ms, buffer: 12}
    async: {rate: 100 frames/s, size: 1000 B, loss: 1e-4, delay: 40 ms, buffer: 16}
  - {name: plant, stations: 10, length: 1 km, sync: {rate: 50 frames/s, size: 200 B, allocation: 100 µs}}
