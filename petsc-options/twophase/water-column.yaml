# A Mach 2.4 shock in air hits a column of water, 22 mm across; the grid is the upper half. The waves inside the column
# focus and put the water under tension. The set-up is that of a test case of ECOGEN 4.0.
grid: {cells: [300, 150], upper: [0.066, 0.033]}
fluids:
  air: {}
  water: {library: water-2.35}
regions:
  ambient: {density: {air: 1.204}, pressure: 101325}
  shocked: {where: x < 0.02, shock: {mach: 2.4, into: ambient}}
  column: {where: (x - 0.033)^2 + y^2 < 0.011^2, density: {water: 1028}, pressure: 101325}
boundaries:
  xmin: {type: inflow, shock: {mach: 2.4, into: ambient}}
  ymin: {type: symmetry}
sharpen: 1.6
probes:
  centre: {at: [0.033, 0]}
ts: {max_time: 5e-5}
output: {interval: 5e-6}
