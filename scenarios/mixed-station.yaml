# A made-up station of a common kind: three 16 MW units and two of 25 MW, on a demand that changes by the day.
# Every figure is assumed.
format: 1
name: mixed-station
description: Unlike units on a varying demand, with derates, a hidden failure, inspections, fuel and emissions.
assumptions:
  - The units, their capacities and failures, the demand and the air's temperature.
  - The crew, every task, all prices, and the doubts.
start: 2027-01-04
horizon: 20 yr
currency: EUR
discount: 7 %
air_temperature: [-1 °C, 1 °C, 6 °C, 12 °C, 17 °C, 21 °C, 24 °C, 23 °C, 18 °C, 12 °C, 5 °C, 0 °C]
gas: {price: 0.25 /m3, co2: 1.9 kg/m3, methane: 0.63 kg/m3, co2_price: 70 /t, methane_price: 1500 /t}

crews:
  mechanics:
    size: 2
    travel: 1 h
    shift: {days: [mon, tue, wed, thu, fri], from: "07:00", to: "17:00", late_starts: false}
    rate: 150 /h
    on_call: {rate: 260 /h, callout: 400}
    standing_cost: 120000 /yr

equipment:
  small: &unit
    kind: gpu
    count: 3
    capacity: 16 Mm3/d
    power: 16 MW
    fuel_use: 0.29 m3/kWh
    warm_air: {loss: 0.7 %, rated_at: 15 °C, most_gain: 5 %}
    start_hours: 10 h
    vent: 900 m3
    start_failure: {probability: 2 %, repair: {distribution: exponential, mean: 4 h}, crew: mechanics, cost: 1000}
    failures:
      controls:
        life: {distribution: exponential, mean: {between: [2500 h, 6400 h]}}
        repair: {distribution: lognormal, mean: 8 h, sd: 6 h}
        crew: mechanics
        cost: 3000
      fouling:  # the unit runs on with less, until it can be spared
        life: {distribution: weibull, shape: 2, scale: 5000 h}
        repair: 10 h
        derates: 12 %
        defer: 14 d
        crew: mechanics
        cost: 6000
      bearings:  # vibration gives warning
        life: {distribution: weibull, shape: 2.5, scale: {between: [12000 h, 27000 h]}}
        warning: {distribution: lognormal, mean: {between: [400 h, 1600 h]}, sd: 400 h}
        repair: {distribution: lognormal, mean: 240 h, sd: 90 h}
        crew: mechanics
        cost: {between: [240000, 375000]}
      fuel-valve:  # it sticks unseen, and shows at a test or a start
        life: {distribution: exponential, mean: 12 yr}
        hidden: true
        repair: 12 h
        crew: mechanics
        cost: 9000
  large: {<<: *unit, count: 2, capacity: 25 Mm3/d, power: 25 MW, fuel_use: 0.27 m3/kWh, vent: 1400 m3}

blocks:
  station:
    of: [large, small]
    standby: cold
    rotation: lead
    demand: {distribution: triangular, min: 50 Mm3/d, mode: 68 Mm3/d, max: 86 Mm3/d, step: 1 d}
    shortage_cost: {between: [0.02 /m3, 0.045 /m3]}

seasons:
  winter: {from: 10-15}
  summer: {from: 04-15, demand: {station: {distribution: triangular, min: 30 Mm3/d, mode: 45 Mm3/d, max: 62 Mm3/d, step: 1 d}}}

policies:
  yearly-service:
    description: Each summer a wash and a test of the fuel valve, one unit a week; bearings run until they fail.
    tasks:
      service: &service {equipment: [large, small], dates: 06-01, stagger: 7 d, modes: [fouling], finds: [fuel-valve],
                         duration: 8 h, crew: mechanics, cost: 4000}

  bearings-by-hours:
    description: The service, and new bearings every 12,000 equivalent hours, during a repair where that fits.
    tasks:
      service: *service
      bearing-change: {equipment: [large, small], clock: running, every: 12000 h, stagger: true, modes: [bearings],
                       duration: 30 h, crew: mechanics, cost: 45000, defer: 30 d, opportunity: 80 %, during_repair: true}

  vibration-rounds:
    description: The service, and a round each fortnight; bearings are changed when it sees signs.
    tasks:
      service: *service
      round: {equipment: [large, small], clock: calendar, every: 14 d, finds: [bearings], chance: {between: [60 %, 90 %]},
              then: bearing-change, online: true, duration: 1 h, crew: mechanics, cost: 150}
      bearing-change: {equipment: [large, small], modes: [bearings], duration: 30 h, crew: mechanics, cost: 45000, defer: 3 d}
