# Station C (Chaiba) of the GK1 pipeline, Hassi R'Mel to Skikda.
# The layout and the electrical failure data are from the paper "Optimization and reliability
# of the power supply systems of a compressor station". The rest is assumed.
format: 1
name: gk1-station-c
description: Station C of the GK1 pipeline, with 3+1 gas pumping units and two turbogenerators.
assumptions:
  - Lives, repair times and start failures of the gas pumping units.
  - The crews and their sizes.
  - Both turbogenerators run, and either can carry the station.
horizon: 20 yr

crews:
  mechanics: {size: 1}     # assumed
  electricians: {size: 2}  # assumed

equipment:
  gpu:
    kind: gpu
    count: 4
    start_failure: {probability: 3 %, repair: {law: exponential, mean: 12 h}, crew: mechanics}  # assumed
    failures:
      trip:  # assumed
        life: {law: exponential, mean: 1500 h}
        repair: {law: exponential, mean: 60 h}
        crew: mechanics
  tg:
    kind: turbogenerator
    count: 2
    failures:
      trip:
        life: {law: exponential, rate: 5.8 /yr}
        repair: {law: exponential, mean: 70 h}
        crew: electricians
  breaker:
    kind: breaker
    count: 2
    failures:
      fault:
        life: {law: exponential, rate: 0.005 /yr}
        repair: {law: exponential, mean: 10 h}
        crew: electricians

blocks:
  feed-1: {series: [tg-1, breaker-1]}
  feed-2: {series: [tg-2, breaker-2]}
  supply: {of: [feed-1, feed-2], need: 1}
  shop: {of: [gpu], need: 3, standby: cold, powered_by: supply}
system: shop
