# A reconstruction of the district in Krupenev, Kovalev and Dzyubina, Energy Systems Research, 2018
# (doi 10.25729/esr.2018.01.0002). Pipelines, ties, failure rates of lines, capacities, total demands and
# peak loads are published. Too much else is not, so its results cannot be reproduced; nothing here is tuned to them.
format: 1
name: district-gas-power
description: A January in a district of eight gas nodes and eight power nodes, reconstructed from a published study.
assumptions:
  - A pipeline's capacity is shared among its lines by diameter to the power 2.5; a line's repair takes 72 h.
  - The east feeds gas node 2 and the local field node 4, and neither fails. The stores' published sizes are read as rates, each with 90 days of gas.
  - Which gas node feeds which power node. Seven tenths of each node's capacity burns gas, at 0.28 m3/kWh.
  - Unit sizes, and a forced outage rate of 4 %. The ties' failure figures are per km and year; their repair takes 10 h.
  - Of a node's gas demand, what its plants do not burn at full output is half households (varying by a tenth each day) and half industry. Exports rank with industry.
  - The load follows the winter weekday of the IEEE RTS-79. As printed, power nodes 2 and 8 could not be served at their peak, so they import up to 400 and 1400 MW.
horizon: 31 d
warmup: 1000 h

equipment:
  pipe-2-4-1420: {kind: pipeline, count: 4, length: 550 km, failures: &mm1420 {rupture: {life: {distribution: exponential, rate: 0.15 /1000km/yr}, repair: {distribution: exponential, mean: 72 h}}}}
  pipe-2-4-1220: {kind: pipeline, count: 2, length: 550 km, failures: &mm1220 {rupture: {life: {distribution: exponential, rate: 0.25 /1000km/yr}, repair: {distribution: exponential, mean: 72 h}}}}
  pipe-2-3-1420: {kind: pipeline, count: 1, length: 508 km, failures: *mm1420}
  pipe-4-8-1420: {kind: pipeline, count: 4, length: 539 km, failures: *mm1420}
  pipe-4-8-1220: {kind: pipeline, count: 2, length: 539 km, failures: *mm1220}
  pipe-4-5-1420: {kind: pipeline, count: 1, length: 639 km, failures: *mm1420}
  pipe-4-5-1220: {kind: pipeline, count: 2, length: 639 km, failures: *mm1220}
  pipe-4-5-1020: {kind: pipeline, count: 1, length: 639 km, failures: &mm1020 {rupture: {life: {distribution: exponential, rate: 0.39 /1000km/yr}, repair: {distribution: exponential, mean: 72 h}}}}
  pipe-8-6-1220: {kind: pipeline, count: 2, length: 180 km, failures: *mm1220}
  pipe-8-6-1020: {kind: pipeline, count: 1, length: 180 km, failures: *mm1020}
  pipe-6-7-1020: {kind: pipeline, count: 1, length: 259 km, failures: *mm1020}
  pipe-6-5-1020: {kind: pipeline, count: 1, length: 304 km, failures: *mm1020}
  pipe-6-5-720: {kind: pipeline, count: 1, length: 304 km, failures: &mm720 {rupture: {life: {distribution: exponential, rate: 0.54 /1000km/yr}, repair: {distribution: exponential, mean: 72 h}}}}
  pipe-5-1-720: {kind: pipeline, count: 1, length: 523 km, failures: *mm720}
  tie-1-2-360: {kind: line, length: 242 km, failures: &mw360 {fault: {life: {distribution: exponential, rate: 0.00195 /km/yr}, repair: {distribution: exponential, mean: 10 h}}}}
  tie-2-3-360: {kind: line, length: 92 km, failures: *mw360}
  tie-3-4-360: {kind: line, length: 300 km, failures: *mw360}
  tie-3-4-135: {kind: line, length: 134 km, failures: &mw135 {fault: {life: {distribution: exponential, rate: 0.00272 /km/yr}, repair: {distribution: exponential, mean: 10 h}}}}
  tie-4-5-360: {kind: line, length: 81 km, failures: *mw360}
  tie-6-7-135: {kind: line, length: 210 km, failures: *mw135}
  tie-6-8-135: {kind: line, length: 152 km, failures: *mw135}
  gas-units-1: {kind: generator, count: 7, failures: &unit {trip: {life: {distribution: exponential, mean: 1200 h}, repair: {distribution: exponential, mean: 50 h}}}}
  other-units-1: {kind: generator, count: 3, failures: *unit}
  gas-units-2: {kind: generator, count: 4, failures: *unit}
  other-units-2: {kind: generator, count: 2, failures: *unit}
  gas-units-3: {kind: generator, count: 24, failures: *unit}
  other-units-3: {kind: generator, count: 10, failures: *unit}
  gas-units-4: {kind: generator, count: 7, failures: *unit}
  other-units-4: {kind: generator, count: 3, failures: *unit}
  gas-units-5: {kind: generator, count: 12, failures: *unit}
  other-units-5: {kind: generator, count: 5, failures: *unit}
  gas-units-6: {kind: generator, count: 7, failures: *unit}
  other-units-6: {kind: generator, count: 3, failures: *unit}
  gas-units-7: {kind: generator, count: 8, failures: *unit}
  other-units-7: {kind: generator, count: 4, failures: *unit}
  gas-units-8: {kind: generator, count: 7, failures: *unit}
  other-units-8: {kind: generator, count: 3, failures: *unit}

seasons:
  winter: {from: 10-15}
  summer: {from: 04-15}

networks:
  gas:
    carrier: gas
    sources:
      east: {node: g2, capacity: 132 bcm/yr}
      local-field: {node: g4, capacity: 12 bcm/yr}
    stores:
      small-store: {node: g5, capacity: 62 Mm3, initial: 60 %, inject: 0.125 bcm/yr, withdraw: 0.25 bcm/yr, inject_in: summer, withdraw_in: winter}
      large-store: {node: g5, capacity: 271 Mm3, initial: 60 %, inject: 0.55 bcm/yr, withdraw: 1.1 bcm/yr, inject_in: summer, withdraw_in: winter}
    links:
      g2-g4-1420: {from: g2, to: g4, by: pipe-2-4-1420, capacity: 39.12 bcm/yr}
      g2-g4-1220: {from: g2, to: g4, by: pipe-2-4-1220, capacity: 26.76 bcm/yr}
      g2-g3-1420: {from: g2, to: g3, by: pipe-2-3-1420, capacity: 30 bcm/yr}
      g4-g8-1420: {from: g4, to: g8, by: pipe-4-8-1420, capacity: 39.12 bcm/yr}
      g4-g8-1220: {from: g4, to: g8, by: pipe-4-8-1220, capacity: 26.76 bcm/yr}
      g4-g5-1420: {from: g4, to: g5, by: pipe-4-5-1420, capacity: 37.07 bcm/yr}
      g4-g5-1220: {from: g4, to: g5, by: pipe-4-5-1220, capacity: 25.36 bcm/yr}
      g4-g5-1020: {from: g4, to: g5, by: pipe-4-5-1020, capacity: 16.21 bcm/yr}
      g8-g6-1220: {from: g8, to: g6, by: pipe-8-6-1220, capacity: 8.336 bcm/yr}
      g8-g6-1020: {from: g8, to: g6, by: pipe-8-6-1020, capacity: 5.328 bcm/yr}
      g6-g7-1020: {from: g6, to: g7, by: pipe-6-7-1020, capacity: 9 bcm/yr}
      g6-g5-1020: {from: g6, to: g5, by: pipe-6-5-1020, capacity: 9.164 bcm/yr}
      g6-g5-720: {from: g6, to: g5, by: pipe-6-5-720, capacity: 3.836 bcm/yr}
      g5-g1-720: {from: g5, to: g1, by: pipe-5-1-720, capacity: 4 bcm/yr}
    demands:
      homes-1: {node: g1, demand: {distribution: normal, mean: 0.126 bcm/yr, sd: 0.0126 bcm/yr, step: 1 d}}
      industry-1: {node: g1, priority: 2, demand: 0.126 bcm/yr}
      homes-2: {node: g2, demand: {distribution: normal, mean: 1.57 bcm/yr, sd: 0.157 bcm/yr, step: 1 d}}
      industry-2: {node: g2, priority: 2, demand: 1.57 bcm/yr}
      homes-3: {node: g3, demand: {distribution: normal, mean: 0.0353 bcm/yr, sd: 0.00353 bcm/yr, step: 1 d}}
      industry-3: {node: g3, priority: 2, demand: 0.0353 bcm/yr}
      homes-4: {node: g4, demand: {distribution: normal, mean: 0.493 bcm/yr, sd: 0.0493 bcm/yr, step: 1 d}}
      industry-4: {node: g4, priority: 2, demand: 0.493 bcm/yr}
      homes-5: {node: g5, demand: {distribution: normal, mean: 1.03 bcm/yr, sd: 0.103 bcm/yr, step: 1 d}}
      industry-5: {node: g5, priority: 2, demand: 1.03 bcm/yr}
      export-5: {node: g5, priority: 2, demand: 50 bcm/yr}
      homes-6: {node: g6, demand: {distribution: normal, mean: 0.33 bcm/yr, sd: 0.033 bcm/yr, step: 1 d}}
      industry-6: {node: g6, priority: 2, demand: 0.33 bcm/yr}
      homes-7: {node: g7, demand: {distribution: normal, mean: 0.327 bcm/yr, sd: 0.0327 bcm/yr, step: 1 d}}
      industry-7: {node: g7, priority: 2, demand: 0.327 bcm/yr}
      export-7: {node: g7, priority: 2, demand: 2.5 bcm/yr}
      homes-8: {node: g8, demand: {distribution: normal, mean: 1.15 bcm/yr, sd: 0.115 bcm/yr, step: 1 d}}
      industry-8: {node: g8, priority: 2, demand: 1.15 bcm/yr}
      export-8: {node: g8, priority: 2, demand: 45 bcm/yr}
    published:
      sequential: {g1: 0.935208, g2: 0.997083, g3: 0.997083, g4: 0.994958, g5: 0.969208, g6: 0.994958, g7: 0.977292, g8: 0.994958}
  grid:
    carrier: power
    sources:
      gas-plants-1: {node: p1, by: gas-units-1, capacity: 43.4 MW, fuel: {network: gas, node: g7, use: 0.28 m3/kWh}}
      other-plants-1: {node: p1, by: other-units-1, capacity: 43.4 MW}
      gas-plants-2: {node: p2, by: gas-units-2, capacity: 35.52 MW, fuel: {network: gas, node: g1, use: 0.28 m3/kWh}}
      other-plants-2: {node: p2, by: other-units-2, capacity: 30.45 MW}
      gas-plants-3: {node: p3, by: gas-units-3, capacity: 296.3 MW, fuel: {network: gas, node: g5, use: 0.28 m3/kWh}}
      other-plants-3: {node: p3, by: other-units-3, capacity: 304.7 MW}
      gas-plants-4: {node: p4, by: gas-units-4, capacity: 94.9 MW, fuel: {network: gas, node: g3, use: 0.28 m3/kWh}}
      other-plants-4: {node: p4, by: other-units-4, capacity: 94.9 MW}
      gas-plants-5: {node: p5, by: gas-units-5, capacity: 214.5 MW, fuel: {network: gas, node: g4, use: 0.28 m3/kWh}}
      other-plants-5: {node: p5, by: other-units-5, capacity: 220.7 MW}
      gas-plants-6: {node: p6, by: gas-units-6, capacity: 165.4 MW, fuel: {network: gas, node: g6, use: 0.28 m3/kWh}}
      other-plants-6: {node: p6, by: other-units-6, capacity: 165.4 MW}
      gas-plants-7: {node: p7, by: gas-units-7, capacity: 196.8 MW, fuel: {network: gas, node: g2, use: 0.28 m3/kWh}}
      other-plants-7: {node: p7, by: other-units-7, capacity: 168.7 MW}
      gas-plants-8: {node: p8, by: gas-units-8, capacity: 133.9 MW, fuel: {network: gas, node: g8, use: 0.28 m3/kWh}}
      other-plants-8: {node: p8, by: other-units-8, capacity: 133.9 MW}
      import-2: {node: p2, capacity: 400 MW}
      import-8: {node: p8, capacity: 1400 MW}
    links:
      p1-p2-360: {from: p1, to: p2, by: tie-1-2-360, capacity: 360 MW, both_ways: true}
      p2-p3-360: {from: p2, to: p3, by: tie-2-3-360, capacity: 360 MW, both_ways: true}
      p3-p4-360: {from: p3, to: p4, by: tie-3-4-360, capacity: 360 MW, both_ways: true}
      p3-p4-135: {from: p3, to: p4, by: tie-3-4-135, capacity: 135 MW, both_ways: true}
      p4-p5-360: {from: p4, to: p5, by: tie-4-5-360, capacity: 360 MW, both_ways: true}
      p6-p7-135: {from: p6, to: p7, by: tie-6-7-135, capacity: 135 MW, both_ways: true}
      p6-p8-135: {from: p6, to: p8, by: tie-6-8-135, capacity: 135 MW, both_ways: true}
    demands:
      load-1: {node: p1, demand: {peak: 396 MW, hourly: &day [{percent: [67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63]}]}}
      load-2: {node: p2, demand: {peak: 726 MW, hourly: *day}}
      load-3: {node: p3, demand: {peak: 7928 MW, hourly: *day}}
      load-4: {node: p4, demand: {peak: 1540 MW, hourly: *day}}
      load-5: {node: p5, demand: {peak: 2628 MW, hourly: *day}}
      load-6: {node: p6, demand: {peak: 1361 MW, hourly: *day}}
      load-7: {node: p7, demand: {peak: 1600 MW, hourly: *day}}
      load-8: {node: p8, demand: {peak: 2552 MW, hourly: *day}}
    published:
      none: {p1: 0.998555, p2: 0.999944, p3: 0.999944, p4: 0.992859, p5: 0.997770, p6: 0.999944, p7: 0.998984, p8: 0.999999}
      sequential: {p1: 0.997259, p2: 0.999944, p3: 0.999944, p4: 0.987581, p5: 0.997763, p6: 0.999944, p7: 0.998982, p8: 0.999999}
