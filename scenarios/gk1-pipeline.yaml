# The five stations of the GK1 pipeline, Hassi R'Mel to Skikda (574.87 km).
# The 3+1 layout, station C's two turbogenerators and the electrical failure data are from the paper
# "Optimization and reliability of the power supply systems of a compressor station".
# The pipeline carries 12.7 bcm/yr with all stations and 5.7 with none, so the system's output
# is the share of the 7.0 bcm/yr that the stations add. That overstates the gas that is lost; gk1-line has the
# pressures.
format: 1
name: gk1-pipeline
description: The five GK1 stations, powered by two lines, a line and a turbogenerator, or two turbogenerators.
assumptions:
  - Lives, repair times and start failures of the gas pumping units, and one team of mechanics a station.
  - The power supplies of stations A, B, D and E, their 30 kV lines' lengths, and storms at a fifth of the lines' summed rate.
  - The doubts in the units' lives and repair times, which each station draws for itself.
  - Electrical repairs never wait for a team.
  - Each station adds an equal part of the throughput, and a stop is felt at once. That overstates the loss; see gk1-line.
horizon: 20 yr

# Each station gets these under its own name: mechanics-a, gpu-a, supply-a, station-a, and so on.
templates:
  compressor-station:
    crews:  # assumed
      mechanics: {size: 1}
    equipment:
      gpu:  # assumed
        kind: gpu
        count: 4
        start_failure: {probability: 3 %, repair: {distribution: exponential, mean: 12 h}, crew: mechanics}
        failures:
          trip:
            life: {distribution: exponential, mean: {between: [900 h, 2500 h]}}
            repair: {distribution: exponential, mean: {between: [40 h, 90 h]}}
            crew: mechanics
    blocks:
      supply: {of: [feed-$station-1, feed-$station-2]}  # the feeds differ, and are written below
      station: {of: [gpu], need: 3, standby: cold, powered_by: supply}

stations:
  a: {like: compressor-station}
  b: {like: compressor-station}
  c: {like: compressor-station}
  d: {like: compressor-station}
  e: {like: compressor-station}

equipment:
  line-a:
    kind: line
    count: 2
    length: 20 km  # assumed, as are the other lengths
    failures: &line-faults
      fault:
        life: {distribution: exponential, rate: 2.2 /100km/yr}
        repair: &line-repair {distribution: exponential, mean: 5.6 h}
  line-b: {kind: line, count: 1, length: 30 km, failures: *line-faults}
  line-d: {kind: line, count: 1, length: 45 km, failures: *line-faults}
  line-e: {kind: line, count: 2, length: 30 km, failures: *line-faults}
  transformer:
    kind: transformer
    tags: [tr-a-1, tr-a-2, tr-b, tr-d, tr-e-1, tr-e-2]
    failures:
      fault: {life: {distribution: exponential, rate: 0.018 /yr}, repair: {distribution: exponential, mean: 90 h}}
  turbogenerator:
    kind: turbogenerator
    tags: [tg-b, tg-c-1, tg-c-2, tg-d]
    failures:
      trip: {life: {distribution: exponential, rate: 5.8 /yr}, repair: {distribution: exponential, mean: 70 h}}
  breaker:
    kind: breaker
    tags: [cb-a-1, cb-a-2, cb-b-1, cb-b-2, cb-c-1, cb-c-2, cb-d-1, cb-d-2, cb-e-1, cb-e-2]
    failures:
      fault: {life: {distribution: exponential, rate: 0.005 /yr}, repair: {distribution: exponential, mean: 10 h}}

common_causes:  # assumed
  storm-a: {life: {distribution: exponential, rate: 0.176 /yr}, repair: *line-repair, units: [line-a]}
  storm-e: {life: {distribution: exponential, rate: 0.264 /yr}, repair: *line-repair, units: [line-e]}

blocks:
  # A: two lines
  feed-a-1: {series: [line-a-1, tr-a-1, cb-a-1]}
  feed-a-2: {series: [line-a-2, tr-a-2, cb-a-2]}

  # B: a line and a turbogenerator
  feed-b-1: {series: [line-b, tr-b, cb-b-1]}
  feed-b-2: {series: [tg-b, cb-b-2]}

  # C: two turbogenerators
  feed-c-1: {series: [tg-c-1, cb-c-1]}
  feed-c-2: {series: [tg-c-2, cb-c-2]}

  # D: a line and a turbogenerator
  feed-d-1: {series: [line-d, tr-d, cb-d-1]}
  feed-d-2: {series: [tg-d, cb-d-2]}

  # E: two lines
  feed-e-1: {series: [line-e-1, tr-e-1, cb-e-1]}
  feed-e-2: {series: [line-e-2, tr-e-2, cb-e-2]}

  pipeline: {of: [station-a, station-b, station-c, station-d, station-e], need: 5}
system: pipeline
