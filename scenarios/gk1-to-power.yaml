# The GK1 pipeline, Hassi R'Mel to Skikda, with the consumers at its end. It carries 12.7 bcm/yr with its
# five 3+1 stations and 5.7 with none ("Optimization and reliability of the power supply systems of a
# compressor station"). The rest is assumed.
format: 1
name: gk1-to-power
description: The five GK1 stations feed homes, industry and a gas-fired plant; maintenance shows as gas and power not delivered.
assumptions:
  - Each station adds an equal part of the throughput, and its own power supply never fails.
  - The gas pumping units' failures, the crews and every task.
  - The consumers, the power system and all prices.
  - The doubts in wear-out, which each station draws for itself. A network's prices can carry none.
horizon: 10 yr
currency: USD

crews:
  north: {size: 1, travel: 3 h, rate: 200 /h}
  south: {size: 1, travel: 3 h, rate: 200 /h}

equipment:
  gpu-a: &south-units
    kind: gpu
    count: 4
    failures:
      controls: {life: {distribution: exponential, mean: 4000 h}, repair: {distribution: lognormal, mean: 12 h, sd: 8 h}, crew: south, cost: 3000}
      wear-out: {life: {distribution: weibull, shape: {between: [2, 3.38]}, scale: {between: [6750 h, 12000 h]}},
                 repair: {distribution: lognormal, mean: 300 h, sd: 120 h}, crew: south, cost: 200000}
  gpu-b: *south-units
  gpu-c: *south-units
  gpu-d: &north-units
    kind: gpu
    count: 4
    failures:
      controls: {life: {distribution: exponential, mean: 4000 h}, repair: {distribution: lognormal, mean: 12 h, sd: 8 h}, crew: north, cost: 3000}
      wear-out: {life: {distribution: weibull, shape: {between: [2, 3.38]}, scale: {between: [6750 h, 12000 h]}},
                 repair: {distribution: lognormal, mean: 300 h, sd: 120 h}, crew: north, cost: 200000}
  gpu-e: *north-units
  turbine: {kind: generator, count: 4, failures: {trip: {life: {distribution: exponential, mean: 1960 h}, repair: {distribution: exponential, mean: 40 h}}}}
  tie: {kind: line, length: 120 km, failures: {fault: {life: {distribution: exponential, rate: 1.4 /100km/yr}, repair: {distribution: exponential, mean: 6.5 h}}}}

blocks:
  station-a: {of: [gpu-a], need: 3, standby: cold}
  station-b: {of: [gpu-b], need: 3, standby: cold}
  station-c: {of: [gpu-c], need: 3, standby: cold}
  station-d: {of: [gpu-d], need: 3, standby: cold}
  station-e: {of: [gpu-e], need: 3, standby: cold}
  pipeline: {of: [station-a, station-b, station-c, station-d, station-e], need: 5}
system: pipeline

networks:
  gas:
    carrier: gas
    sources:
      field: {node: hassi-rmel, capacity: 14 bcm/yr}
    links:
      free-flow: {from: hassi-rmel, to: skikda, capacity: 5.7 bcm/yr}
      compressed: {from: hassi-rmel, to: skikda, by: pipeline, capacity: 7 bcm/yr}
      city-branch: {from: skikda, to: city, capacity: 5 bcm/yr}
      plant-branch: {from: skikda, to: power-plant, capacity: 2.5 bcm/yr}
    demands:
      homes:
        node: city
        demand: {peak: 3.4 bcm/yr, weekly: [99, 100, 100, 100, 99, 98, 97, 96, 94, 92, 89, 87, 84, 81, 78, 75, 72, 69,
                                           66, 63, 61, 58, 56, 54, 53, 52, 51, 50, 50, 50, 51, 52, 53, 54, 56, 58,
                                           61, 63, 66, 69, 72, 75, 78, 81, 84, 87, 89, 92, 94, 96, 97, 98]}
        shortage_cost: 2 /m3
      industry: {node: skikda, priority: 2, demand: 7.4 bcm/yr, shortage_cost: 0.5 /m3}
  grid:
    carrier: power
    sources:
      gas-fired: {node: coast, by: turbine, capacity: 200 MW, fuel: {network: gas, node: power-plant, use: 0.28 m3/kWh}}
      neighbours: {node: inland, capacity: 350 MW}
    links:
      interconnector: {from: inland, to: coast, by: tie, capacity: 250 MW}
    demands:
      coast-load: {node: coast, demand: 720 MW, shortage_cost: 1.5 /kWh}
      inland-load: {node: inland, priority: 2, demand: 100 MW, shortage_cost: 1 /kWh}

policies:
  run-to-failure: {}
  overhauls:
    description: Overhaul at 5,000 running hours, when the reserve is free.
    tasks:
      overhaul-south: &overhaul {equipment: [gpu-a, gpu-b, gpu-c], clock: running, every: 5000 h, stagger: true, defer: 30 d,
                                 duration: 60 h, crew: south, cost: 50000}
      overhaul-north: {<<: *overhaul, equipment: [gpu-d, gpu-e], crew: north}
  more-teams:
    description: Run to failure, with two teams in each district.
    set: {crews.north.size: 2, crews.south.size: 2}
