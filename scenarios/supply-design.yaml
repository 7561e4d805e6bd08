# Which two feeds should each station have? The method, prices and failure data are from the paper
# "Optimization and reliability of the power supply systems of a compressor station", as are the
# places of west, east and p5 to p9. Failure data that are left out come from its table by voltage.
format: 1
name: supply-design
description: Lines or turbogenerators for four compressor stations, under the substations' limits.
assumptions:
  - The stations north and south, substation p4, and the feeds that each substation can spare.
  - The price of an outage, 40 times the tariff.
currency: kDZD
energy_price: 0.00055 /kWh

supply_study:
  capital_charge: 12 %
  upkeep: 20 %
  loss_hours: 5948 h
  reach: 50 km
  weather_coupling: 0.2
  outage_price: 0.022 /kWh  # assumed
  load: {peak: 2214.24 kW, apparent: 1232.5 kVA, monthly_fill: 0.97, daily_fill: 0.94, short_outage_margin: 1.08}
  line: {price: 20 /km, depreciation: 2 %, voltage: 30 kV, resistance: 0.77 ohm/km}
  transformer: {price: 100, depreciation: 6 %, no_load_loss: 3.1 kW, load_loss: 18 kW, load_factor: 0.7}
  generator: {price: 3500, depreciation: 7 %}
  stations:
    west: {x: 55 km, y: 62.5 km}
    east: {x: 89 km, y: 97.5 km}
    north: {x: 92 km, y: 135 km}  # assumed
    south: {x: 20 km, y: 15 km}  # assumed
  substations:
    p4: {x: 85 km, y: 45 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 0}  # assumed
    p5: {x: 32.5 km, y: 82.5 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 1}
    p6: {x: 115 km, y: 82 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 1}
    p7: {x: 118 km, y: 107 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 1}
    p8: {x: 27.5 km, y: 161.5 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 1}
    p9: {x: 62.5 km, y: 152 km, rate: 0.5 /yr, repair: 0.02 h, spare_feeds: 1}
  existing_lines:
    p6-p7: {from: p6, to: p7, voltage: 60 kV, resistance: 0.64 ohm/km}
