# Connection schemes for one duty, compared by `set`. The ratio of repair to life, 0.09289,
# is the published field value for the GTN-16. `twin analyse --schemes` ranks all ten by formula.
format: 1
name: scheme-choice
description: Which connection scheme delivers most? Parallel units against series pairs, with one team.
assumptions:
  - A mean life of 1000 h; only its ratio to the repair time is published.
  - Every scheme is sized for the same duty. The price of the units is left out.
horizon: 20 yr
warmup: 2000 h

crews:
  mechanics: {size: 1}
equipment:
  gpu:
    kind: gpu
    count: 4
    failures:
      trip:
        life: {distribution: exponential, mean: 1000 h}  # assumed
        repair: {distribution: exponential, mean: 92.89 h}
        crew: mechanics
blocks:
  shop: {of: [gpu], need: 3, standby: cold}
system: shop

policies:
  3+1: {description: Three in parallel and a reserve.}
  2+1:
    description: Two larger units in parallel and a reserve.
    set: {equipment.gpu.count: 3, blocks.shop.need: 2}
  4+0:
    description: Two series pairs.
    set: {equipment.gpu.count: 4, blocks.shop.need: 4, blocks.shop.stages: 2}
  4+1:
    description: Two series pairs and a reserve.
    set: {equipment.gpu.count: 5, blocks.shop.need: 4, blocks.shop.stages: 2}
  4+2:
    description: Two series pairs and two reserves.
    set: {equipment.gpu.count: 6, blocks.shop.need: 4, blocks.shop.stages: 2}
