format: 1
name: outages
description: "Made from outages.csv."
horizon: "20 yr"
equipment:
  units:
    kind: other
    tags: ["gpu-1", "gpu-2", "gpu-3"]
    failures:
      "any failure":
        life:
          distribution: normal
          mean: 201.059 h
          sd: 1651.91 h
          doubt:
            around: {mean: 1393.82 h, shape: 8.216}
            at: 1620 h
            oldest: 2898 h
            beyond: {between: [0.6, 1.67]}
            families:
              - {distribution: exponential, chance: 0.31, hazard: {between: [0.842, 1.31]}}
              - {distribution: normal, chance: 0.28, hazard: {between: [0.786, 1.22]}, shape: {between: [0.916, 6.72]}, correlation: 0.18}
              - {distribution: weibull, chance: 0.27, hazard: {between: [0.839, 1.31]}, shape: {between: [1.03, 1.5]}, correlation: -0.02}
              - {distribution: gamma, chance: 0.14, hazard: {between: [0.85, 1.32]}, shape: {between: [1.02, 1.77]}, correlation: 0.07}
        repair:
          distribution: lognormal
          mean: 35.7524 h
          sd: 22.3096 h
          doubt:
            around: {mean: 35.7524 h, shape: 0.624}
            at: 52 h
            families:
              - {distribution: lognormal, chance: 0.86, hazard: {between: [1.38, 2.14]}, shape: {between: [0.5, 0.68]}, correlation: -0.55}
              - {distribution: gamma, chance: 0.13, hazard: {between: [1.32, 2.06]}, shape: {between: [2.3, 4.11]}, correlation: 0.29}
        cost: 0
blocks:
  station:
    "of": ["units"]
    standby: cold
    need: 2
    downtime_cost: "1000 /h"
policies:
  today:
    description: "Planned work as the log shows it."
    tasks:
      "overhaul of units":
        equipment: units
        clock: running
        stagger: true
        duration: "47 h"
        cost: 20000
        every: "4500 h"
assumptions:
  - 'That the distributions fitted to outages.csv will go on holding: units.any failure.'
  - "The fitted scenario does not reproduce the log. Simulated over the log's period, it gives 889 h of planned outage for units where the log has 611. Its planned work differs from the log's: fit under the policy that the log was kept under."
  - 'units: planned work (“planned”) is an overhaul, and renews the unit.'
  - All the log's units work in parallel, and any can stand in for another. A unit in reserve does not age, and starts at once.
  - A repair leaves the failed part as new, and no repair waits for spares longer than in the log.
  - No number of teams was given, so no job waits for one.
  - The study covers 20 years from new units, and costs are not discounted.
  - As given, an overhaul of units costs 20,000.
  - Neither the log nor you gave a cost for a repair of units (any failure), so only its lost output counts.
