# Mass flow and thrust of a nozzle through every regime, from no flow to vacuum. See scan.csv.
duct: {from: 0, to: 3, area: 1 + 0.5*(x - 1.5)^2}
reservoir: {pressure: 1e5, temperature: 300}
scan:
  key: back_pressure
  values: [100000, 99000, 98000, 96000, 94000, 90000, 85000, 80000, 70000, 60000, 50000, 40000, 30000, 20000, 10000, 0]
