# A 1.9 GPa shock in water collapses a cylinder of air, 6 mm across, in front of a wall; the grid is the upper half.
# The summary gives the peak pressure on that wall.
grid: {cells: [300, 120], upper: [0.02, 0.008]}
fluids: {air: {}, water: {}}
regions:
  ambient: {density: {water: 1000}, pressure: 1e5}
  shocked: {where: x < 0.007, shock: {mach: 1.7156, into: ambient}}
  cavity: {where: (x - 0.012)^2 + y^2 < 0.003^2, density: {air: 1.2}, pressure: 1e5}
boundaries:
  xmax: {type: wall}
  ymin: {type: symmetry}
ts: {max_time: 6e-6}
output: {interval: 5e-7}
