# A compressor station at an underground gas storage, after the study "Rational maintenance of gas
# pumping units at the compressor station of an underground gas storage". The study published its
# method and no inputs, so every figure here is assumed.
format: 1
name: ugs-station
description: Five reciprocating units that fill and empty a gas store, under four ways to look after valves and piston rings.
assumptions:
  - The store, its seasons and the gas conditions.
  - The units' failures, and the wear of their valves and piston rings.
  - The crew, every task and all prices.
  - The doubts. The wear curves can carry none, so the choice is less sure than it looks.
start: 2027-03-15
horizon: 10 yr
currency: USD
discount: 8 %
energy_price: {between: [0.06 /kWh, 0.135 /kWh]}

crews:
  mechanics:
    size: 1
    shift: {days: [mon, tue, wed, thu, fri], from: "08:00", to: "18:00", late_starts: true}
    rate: 150 /h
    preempt: true

equipment:
  gpu:
    kind: gpu
    count: 5
    power:
      flow: 1.5 Mm3/d
      suction: 40 bar
      discharge: {empty: 60 bar, full: 105 bar}
      temperature: 15 °C
      efficiency: 82 %
      withdrawal: {flow: 3 Mm3/d, suction: {empty: 32 bar, full: 52 bar}, discharge: 55 bar}
    fuel_use: 0.3 m3/kWh
    start_failure: {probability: 2 %, repair: {distribution: exponential, mean: 5 h}, crew: mechanics, cost: 400}
    failures:
      engine:
        life: {distribution: exponential, mean: {between: [1562.5 h, 4000 h]}}
        repair: {distribution: lognormal, mean: 22 h, sd: 18 h}
        crew: mechanics
        cost: 5000
    wear:
      valves:
        {loss: 5 %, after: 3000 h, exponent: 1.5, spread: 35 %, cylinder_factor: 1.05, fails_at: 14 %,
         repair: {distribution: lognormal, mean: 30 h, sd: 12 h}, crew: mechanics, cost: {between: [16000, 30250]}}
      rings:
        {loss: 3 %, after: 8000 h, exponent: 1.2, spread: 25 %, fails_at: 8 %,
         repair: {distribution: lognormal, mean: 70 h, sd: 25 h}, crew: mechanics, cost: {between: [36000, 56250]}}

blocks:
  shop: {of: [gpu], need: 4, standby: cold, downtime_cost: {between: [900 /h, 2500 /h]}}
system: shop

storage:
  store: {capacity: 1000 Mm3, initial: 0 Mm3, by: shop}

seasons:
  spring:     {from: 03-15, need: {shop: 0}}
  injection:  {from: 04-20, spread: 5 d, need: {shop: 4}, inject: {store: 6 Mm3/d}}
  autumn:     {from: 10-10, need: {shop: 0}}
  withdrawal: {from: 11-15, spread: 7 d, need: {shop: 3}, withdraw: {store: 9 Mm3/d}, failure_factor: 1.3}

policies:
  run-to-failure:
    description: Valves and rings run until they break.

  fixed-hours:
    description: Renew by running hours, in any season.
    tasks:
      valve-change: {equipment: gpu, wear: valves, clock: running, every: 3000 h, stagger: true,
                     duration: 8 h, crew: mechanics, cost: 5000}
      ring-change: {equipment: gpu, wear: rings, clock: running, every: 9000 h, stagger: true,
                    duration: 20 h, crew: mechanics, cost: 11000}

  neutral-periods:
    description: All work waits for spring or autumn, when the station stands still.
    tasks:
      valve-change: {equipment: gpu, wear: valves, clock: running, every: 1200 h, season: [spring, autumn],
                     duration: 8 h, crew: mechanics, cost: 5000}
      ring-change: {equipment: gpu, wear: rings, clock: running, every: 7000 h, season: [spring, autumn],
                    duration: 20 h, crew: mechanics, cost: 11000}

  on-condition:
    description: Measure the loss every month, and renew a part that is past its limit.
    tasks:
      valve-change: {equipment: gpu, wear: valves, above: 2.5 %, inspect: {every: 1 mo, cost: 60, error: 10 %},
                     duration: 8 h, crew: mechanics, cost: 5000, defer: 7 d}
      ring-change: {equipment: gpu, wear: rings, above: 2.5 %, inspect: {every: 2 mo, cost: 60, error: 10 %},
                    duration: 20 h, crew: mechanics, cost: 11000, defer: 14 d}
