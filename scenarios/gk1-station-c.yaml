# Station C (Chaiba) of the GK1 pipeline, Hassi R'Mel to Skikda.
# The layout and the electrical failure data are from the paper "Optimization and reliability
# of the power supply systems of a compressor station". The rest is assumed.
format: 1
name: gk1-station-c
description: Station C of the GK1 pipeline (3+1 gas pumping units, two turbogenerators) under five maintenance policies.
assumptions:
  - The gas pumping units' failure modes, repair times and start failures.
  - The crews, their shifts, the spare rotor and every task.
  - All prices, the value of lost output and the discount rate.
  - The doubts, which are a judgement too.
  - Both turbogenerators run, and either can carry the station.
start: 2027-01-04
horizon: 20 yr
currency: USD
discount: 8 %  # assumed

crews:  # assumed
  mechanics:
    size: 1
    travel: 1 h
    shift: {days: [mon, tue, wed, thu, fri, sat], from: "07:00", to: "19:00", late_starts: true}
    rate: 240 /h
    callout: 300
    preempt: true
  electricians: {size: 2, rate: 120 /h}

spares:  # assumed
  rotor: {stock: 1, lead: 90 d, cost: 350000, holding: 30000 /yr}

equipment:
  gpu:  # assumed
    kind: gpu
    count: 4
    start_failure: {probability: 3 %, repair: {distribution: exponential, mean: 4 h}, crew: mechanics, cost: 1000}
    failures:
      controls:  # random trips, which no task prevents
        life: {distribution: exponential, mean: {between: [2500 h, 6400 h]}}
        repair: {distribution: lognormal, mean: 6 h, sd: 4 h}
        crew: mechanics
        cost: 3000
      seals:
        life: {distribution: weibull, shape: {between: [1.6, 3.025]}, scale: {between: [3375 h, 6000 h]}}
        repair: {distribution: lognormal, mean: {between: [16 h, 36 h]}, sd: 12 h}
        crew: mechanics
        cost: {between: [36000, 56250]}
      bearings:
        life: {distribution: weibull, shape: {between: [2, 3.92]}, scale: {between: [10000 h, 16900 h]}}
        repair: {distribution: lognormal, mean: {between: [50 h, 98 h]}, sd: 30 h}
        crew: mechanics
        cost: {between: [176000, 275000]}
      hot-section:
        life: {distribution: weibull, shape: {between: [2.5, 4.9]}, scale: {between: [27000 h, 48000 h]}}
        repair: {distribution: lognormal, mean: {between: [160 h, 302.5 h]}, sd: 70 h}
        crew: mechanics
        spare: rotor
        cost: {between: [720000, 1125000]}
  tg:
    kind: turbogenerator
    count: 2
    failures:
      trip:
        life: {distribution: exponential, rate: 5.8 /yr}
        repair: {distribution: exponential, mean: 70 h}
        crew: electricians
  breaker:
    kind: breaker
    count: 2
    failures:
      fault:
        life: {distribution: exponential, rate: 0.005 /yr}
        repair: {distribution: exponential, mean: 10 h}
        crew: electricians

blocks:
  feed-1: {series: [tg-1, breaker-1]}
  feed-2: {series: [tg-2, breaker-2]}
  supply: {of: [feed-1, feed-2], need: 1}
  shop: {of: [gpu], need: 3, standby: cold, powered_by: supply,
         downtime_cost: {between: [6000 /h, 13500 /h]}}  # price assumed
system: shop

policies:  # assumed
  run-to-failure:
    description: Repair what breaks, and nothing else.

  calendar:
    description: Fixed dates, whatever a unit has run.
    tasks:
      service: {equipment: gpu, clock: calendar, every: 4 mo, stagger: true, modes: [seals],
                duration: 8 h, crew: mechanics, cost: 6000}
      overhaul: {equipment: gpu, clock: calendar, every: 2 yr, stagger: true, includes: [service],
                 duration: 110 h, crew: mechanics, cost: 230000}

  running-hours:
    description: Three levels by running hours; each includes the one below.
    tasks:
      service: {equipment: gpu, clock: running, every: 2000 h, stagger: true, modes: [seals],
                duration: 8 h, crew: mechanics, cost: 6000}
      inspection: {equipment: gpu, clock: running, every: 8000 h, stagger: true, modes: [bearings],
                   includes: [service], duration: 36 h, crew: mechanics, cost: 40000}
      overhaul: {equipment: gpu, clock: running, every: 24000 h, stagger: true,
                 includes: [inspection], duration: 110 h, crew: mechanics, cost: 230000}

  deferred:
    description: The same levels, held back until the reserve is free or done early after a repair.
    tasks:
      service: {equipment: gpu, clock: running, every: 2000 h, stagger: true, modes: [seals],
                duration: 8 h, crew: mechanics, cost: 6000, defer: 14 d, opportunity: 85 %, during_repair: false}
      inspection: {equipment: gpu, clock: running, every: 8000 h, stagger: true, modes: [bearings],
                   includes: [service], duration: 36 h, crew: mechanics, cost: 40000,
                   defer: 30 d, opportunity: 90 %, during_repair: false}
      overhaul: {equipment: gpu, clock: running, every: 24000 h, stagger: true,
                 includes: [inspection], duration: 110 h, crew: mechanics, cost: 230000, defer: 60 d}

  second-team:
    description: Run to failure, with a second team and a second rotor.
    set: {crews.mechanics.size: 2, spares.rotor.stock: 2}
