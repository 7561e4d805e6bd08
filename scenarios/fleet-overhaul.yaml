# An overhaul plan for a growing fleet, after Grudz et al., Energies 16(2), 986, 2023.
# The fleet's size, the prices, the life to failure and the repair of quality 0.6 are published.
format: 1
name: fleet-overhaul
description: Service life, first overhaul and repair quality for a fleet that grows from 192 to 250 units.
assumptions:
  - The cost of an emergency repair, the repairs of quality 0.75 and 0.9, and how operation gets dearer with age.
  - The paper's rates of price decline and residual decay are read as swapped.
  - The first units are all new.
horizon: 20 yr

fleet_study:
  units: {start: 192, end: 250}
  discount_rate: 0.11 /yr
  price: {new: 1520, decline: 0.05 /yr}
  residual: {share: 0.73, decay: 0.32 /yr, floor: 0.077}
  operating: {cost: 780 /yr, age_terms: [1, 0.002, 0.0001]}  # age terms assumed
  life_to_failure: {distribution: normal, mean: 2 yr, sd: 0.4 yr}
  planned_spread: 0.2
  service_life_spread: 0.2
  repairs:
    - {quality: 0.6, planned_cost: 2220, emergency_cost: 6660}
    - {quality: 0.75, planned_cost: 2500, emergency_cost: {between: [6000, 8640]}}  # assumed
    - {quality: 0.9, planned_cost: 3300, emergency_cost: {between: [7000, 10080]}}  # assumed
  options:
    service_life: [6 yr, 8 yr, 10 yr, 12 yr, 16 yr, 20 yr]
    first_overhaul: [1 yr, 1.25 yr, 1.5 yr, 1.75 yr, 2 yr, 2.5 yr]
