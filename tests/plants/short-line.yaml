# Two stations with no reserve, on a line whose pack lasts for some hours.
format: 1
name: short-line
start: 2027-01-04
horizon: 1 yr
equipment:
  a:
    kind: gpu
    count: 2
    failures: {trip: {life: 1000000 h, repair: 20 h}, blip: {life: 2000000 h, repair: 1 h}}
  b:
    kind: gpu
    failures: {trip: {life: 1000000 h, repair: 20 h}, blip: {life: 2000000 h, repair: 1 h}}
blocks:
  shop-a: {of: [a], need: 2}
  shop-b: {of: [b]}
pipelines:
  main:
    gas: {molar_mass: 18 g/mol, z: 0.9, temperature: 15 °C}
    bore: 1.0 m
    roughness: 0.02 mm
    inlet: {pressure: 70 bar}
    stations:
      west: {at: 100 km, by: shop-a, power: 24 MW, discharge: 70 bar, least_suction: 30 bar}
      east: {at: 200 km, by: shop-b, power: 24 MW, discharge: 70 bar, least_suction: 30 bar}
    deliveries:
      city: {at: 300 km, demand: 39 Mm3/d, least_pressure: 45 bar}
