# A shear-thinning melt through a printer's nozzle: a bore, a cone and a land, from a table in millimetres.
geometry: axisymmetric
die: {table: nozzle.csv, interpolation: linear}
flow_rate: 4e-9
fluid:
  model: carreau-yasuda
  viscosity: 1200
  time_constant: 0.02
  index: 0.45
  density: 1150
  surface_tension: 0.03
probes:
  axis: {from: [-1.3e-3, 0], to: [1e-3, 0], points: 231}
