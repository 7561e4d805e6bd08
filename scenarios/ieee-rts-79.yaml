# The IEEE Reliability Test System: Probability Methods Subcommittee, IEEE Transactions on Power
# Apparatus and Systems PAS-98(6), 2047-2054, 1979. Units and load are from its tables.
# Published: 9.394 h and 1176 MWh lost in its year of 8736 h, which is 9.420 h and 1179.5 MWh per 8760 h.
format: 1
name: ieee-rts-79
description: The IEEE Reliability Test System of 1979, 32 units and 3405 MW against an hourly load that peaks at 2850 MW.
assumptions:
  - As in the published indices, there is no planned maintenance and no transmission limit.
horizon: 52 wk
warmup: 1000 h

equipment:
  u12: {kind: generator, count: 5, failures: {trip: {life: {distribution: exponential, mean: 2940 h}, repair: {distribution: exponential, mean: 60 h}}}}
  u20: {kind: generator, count: 4, failures: {trip: {life: {distribution: exponential, mean: 450 h}, repair: {distribution: exponential, mean: 50 h}}}}
  u50: {kind: generator, count: 6, failures: {trip: {life: {distribution: exponential, mean: 1980 h}, repair: {distribution: exponential, mean: 20 h}}}}
  u76: {kind: generator, count: 4, failures: {trip: {life: {distribution: exponential, mean: 1960 h}, repair: {distribution: exponential, mean: 40 h}}}}
  u100: {kind: generator, count: 3, failures: {trip: {life: {distribution: exponential, mean: 1200 h}, repair: {distribution: exponential, mean: 50 h}}}}
  u155: {kind: generator, count: 4, failures: {trip: {life: {distribution: exponential, mean: 960 h}, repair: {distribution: exponential, mean: 40 h}}}}
  u197: {kind: generator, count: 3, failures: {trip: {life: {distribution: exponential, mean: 950 h}, repair: {distribution: exponential, mean: 50 h}}}}
  u350: {kind: generator, count: 1, failures: {trip: {life: {distribution: exponential, mean: 1150 h}, repair: {distribution: exponential, mean: 100 h}}}}
  u400: {kind: generator, count: 2, failures: {trip: {life: {distribution: exponential, mean: 1100 h}, repair: {distribution: exponential, mean: 150 h}}}}

networks:
  grid:
    carrier: power
    sources:
      u12-plants: {node: area, by: u12, capacity: 12 MW}
      u20-plants: {node: area, by: u20, capacity: 20 MW}
      u50-plants: {node: area, by: u50, capacity: 50 MW}
      u76-plants: {node: area, by: u76, capacity: 76 MW}
      u100-plants: {node: area, by: u100, capacity: 100 MW}
      u155-plants: {node: area, by: u155, capacity: 155 MW}
      u197-plants: {node: area, by: u197, capacity: 197 MW}
      u350-plants: {node: area, by: u350, capacity: 350 MW}
      u400-plants: {node: area, by: u400, capacity: 400 MW}
    demands:
      load:
        node: area
        demand:
          peak: 2850 MW
          weekly: [86.2, 90.0, 87.8, 83.4, 88.0, 84.1, 83.2, 80.6, 74.0, 73.7, 71.5, 72.7, 70.4,
                   75.0, 72.1, 80.0, 75.4, 83.7, 87.0, 88.0, 85.6, 81.1, 90.0, 88.7, 89.6, 86.1,
                   75.5, 81.6, 80.1, 88.0, 72.2, 77.6, 80.0, 72.9, 72.6, 70.5, 78.0, 69.5, 72.4,
                   72.4, 74.3, 74.4, 80.0, 88.1, 88.5, 90.9, 94.0, 89.0, 94.2, 97.0, 100.0, 95.2]
          daily: [93, 100, 98, 96, 94, 77, 75]
          hourly:
            - weeks: &winter [1, 2, 3, 4, 5, 6, 7, 8, 44, 45, 46, 47, 48, 49, 50, 51, 52]
              days: [sat, sun]
              percent: [78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91, 90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81]
            - weeks: *winter
              percent: [67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95, 95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63]
            - weeks: &summer [18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
              days: [sat, sun]
              percent: [74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93, 93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80]
            - weeks: *summer
              percent: [64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100, 99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72]
            - weeks: &spring-fall [9, 10, 11, 12, 13, 14, 15, 16, 17, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43]
              days: [sat, sun]
              percent: [75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94, 91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85]
            - weeks: *spring-fall
              percent: [63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99, 93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70]
