# Five unlike units in a fixed order, one weekday team and one spare core. All figures are made up.
format: 1
name: Birkenau
start: 2026-12-14
horizon: 1 yr
currency: EUR
crews:
  mech: {size: 1, rate: 100 /h, callout: 500, shift: {days: [mon, tue, wed, thu, fri], from: "07:00", to: "15:00"}}
spares:
  core: {stock: 1, lead: 120 d, cost: 200000}
equipment:
  big:
    kind: gpu
    count: 2
    tags: [K1, K2]
    capacity: 20 Mm3/d
    failures:
      hot: {life: {distribution: weibull, shape: 3, scale: 30000 h}, repair: 120 h, crew: mech, spare: core, cost: 300000}
      trip: {life: {distribution: exponential, mean: 3000 h}, repair: 6 h, crew: mech, cost: 2000}
  mid:
    kind: gpu
    tags: [K3]
    capacity: 12 Mm3/d
    failures:
      trip: {life: {distribution: exponential, mean: 2000 h}, repair: 10 h, crew: mech, cost: 2000}
  small:
    kind: gpu
    count: 2
    tags: [K4, K5]
    capacity: 8 Mm3/d
    failures:
      trip: {life: {distribution: exponential, mean: 1500 h}, repair: 16 h, crew: mech, cost: 1000}
blocks:
  shop: {of: [big, mid, small], demand: 46 Mm3/d, standby: cold, rotation: lead, shortage_cost: 0.02 /m3}
seasons:
  summer: {from: 05-01, demand: {shop: 26 Mm3/d}}
  winter: {from: 10-01}
barred: [[2026-12-23, 2027-01-03], [2027-07-01, 2027-07-14]]
outages:
  - {unit: K3, window: [2027-03-01, 2027-09-01], duration: 40 h, crew: mech, cost: 15000, description: "=SUM(A1); valve, \"B\"\nsecond line"}
  - {unit: K4, window: [2027-07-02, 2027-07-10], duration: 16 h, crew: mech, description: inside barred}
  - {unit: K5, window: [2027-02-06, 2027-02-07], duration: 8 h, crew: mech, description: weekend only}
policies:
  plan:
    tasks:
      overhaul: {equipment: big, clock: running, every: 24000 h, slip: 60 d, duration: 80 h, crew: mech, spare: core, cost: 50000, modes: [hot]}
      service: {equipment: [big, mid, small], clock: running, every: 4000 h, duration: 8 h, crew: mech, cost: 3000, restores: 0}
state:
  units:
    K1: {status: running, running_hours: 45000 h, age: 21000 h, since: {overhaul: 21000 h, service: 3700 h}}
    K2: {status: running, running_hours: 20000 h, age: 20000 h, since: {overhaul: 20000 h, service: 1000 h}}
    K3: {status: running, running_hours: 9000 h, since: {service: 2000 h}}
    K4: {status: standby, running_hours: 5000 h, since: {service: 1000 h}}
    K5: {running_hours: 3000 h, since: {service: 500 h}, down: {cause: trip, worked: 4 h}}
