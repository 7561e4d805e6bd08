# The GK1 pipeline, Hassi R'Mel to Skikda, with its pressures and line pack.
# Its length, bore, pressures, flows and 3+1 layout, and the turbogenerators' failure data, are from the paper
# "Optimization and reliability of the power supply systems of a compressor station".
# The friction factor alone is fitted: with no station at work the line then carries the published 5.7 bcm/yr.
format: 1
name: gk1-line
description: What the five GK1 stations' outages cost the customer, with pressures and line pack.
assumptions:
  - The stations stand at equal distances, and each has three units of 8 MW at work and a least suction of 40 bar.
  - The gas, its temperature and the stations' fuel use. The line is level, and its bore is taken as the nominal 40 inches.
  - Skikda takes 12.7 bcm a year evenly, at 44 bar or more.
  - Every station runs on two turbogenerators, as station C does. Their repairs never wait for a team.
  - The gas pumping units' lives and repair times, one team of mechanics a station, every task and all prices.
start: 2027-01-04
horizon: 20 yr
currency: USD

# Each station gets these under its own name: mechanics-a, gpu-a, shop-a, and so on.
templates:
  compressor-station:
    crews:  # assumed
      mechanics: {size: 1, standing_cost: 250000 /yr}
    equipment:
      gpu:  # assumed
        kind: gpu
        count: 4
        start_failure: {probability: 3 %, repair: {distribution: exponential, mean: 12 h}, crew: mechanics, cost: 1000}
        failures:
          trip:
            life: {distribution: exponential, mean: 2000 h}
            repair: {distribution: exponential, mean: 40 h}
            crew: mechanics
            cost: 5000
          wear:
            life: {distribution: weibull, shape: 3, scale: 14000 h}
            repair: {distribution: lognormal, mean: 400 h, sd: 150 h}
            crew: mechanics
            cost: 300000
      tg:
        kind: turbogenerator
        count: 2
        failures:
          trip: {life: {distribution: exponential, rate: 5.8 /yr}, repair: {distribution: exponential, mean: 70 h}}
    blocks:
      supply: {of: [tg], need: 1}
      shop: {of: [gpu], need: 3, standby: cold, powered_by: supply}
    policies:  # assumed
      overhauls:
        tasks:
          overhaul: {equipment: gpu, clock: running, every: 8000 h, stagger: true, defer: 30 d,
                     duration: 120 h, crew: mechanics, cost: 150000}

stations:
  a: {like: compressor-station}
  b: {like: compressor-station}
  c: {like: compressor-station}
  d: {like: compressor-station}
  e: {like: compressor-station}

pipelines:
  gk1:
    gas: {molar_mass: 19 g/mol, z: 0.9, temperature: 45 °C}  # assumed
    bore: 40 in
    friction: 0.014156  # fitted
    inlet: {pressure: 71.05 bar}
    stations:  # places, power, least suction and fuel use assumed
      a: {at: 95.81 km, by: shop-a, power: 24 MW, discharge: 71.5 bar, least_suction: 40 bar, fuel_use: 0.36 m3/kWh}
      b: {at: 191.62 km, by: shop-b, power: 24 MW, discharge: 71.5 bar, least_suction: 40 bar, fuel_use: 0.36 m3/kWh}
      c: {at: 287.44 km, by: shop-c, power: 24 MW, discharge: 71.5 bar, least_suction: 40 bar, fuel_use: 0.36 m3/kWh}
      d: {at: 383.25 km, by: shop-d, power: 24 MW, discharge: 71.5 bar, least_suction: 40 bar, fuel_use: 0.36 m3/kWh}
      e: {at: 479.06 km, by: shop-e, power: 24 MW, discharge: 71.5 bar, least_suction: 40 bar, fuel_use: 0.36 m3/kWh}
    deliveries:
      skikda: {at: 574.87 km, demand: 12.7 bcm/yr, least_pressure: 44 bar, shortage_cost: 0.2 /m3}  # price assumed

policies:
  run-to-failure:
    description: Repair what breaks, and nothing else.
  overhauls:
    description: Overhaul each unit every 8,000 running hours, when its station can spare it.
  second-team:
    description: Run to failure, with a second team at every station.
    set: {templates.compressor-station.crews.mechanics.size: 2}
