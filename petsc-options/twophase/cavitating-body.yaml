# Water at 100 m/s meets a flat-nosed rod, 20 mm across. It cavitates at the sharp edge, and a pocket of vapour grows
# along the rod. The summary gives the force on the rod; the back half lies beyond the grid.
constants: {radius: 10 mm, speed: 100 m/s}
grid:
  geometry: axisymmetric
  cells: [90, 48]
  lower: [-12*radius, 0]
  upper: [8*radius, 12*radius]
  stretch: {from: [-radius, 0], to: [4*radius, 2.2*radius], growth: 1.15}
fluids:
  water: {library: water-nasg}
  vapour: {}
phase_change: {liquid: water, vapour: vapour}
bodies:
  rod: {where: x > 0 and y < radius}
regions:
  stream: {fluid: water, pressure: 15 bar, temperature: 20 degC, velocity: [speed, 0]}
boundaries:
  xmin: {type: inflow, fluid: water, pressure: 15 bar, temperature: 20 degC, velocity: [speed, 0]}
  xmax: {pressure: 15 bar}
  ymax: {pressure: 15 bar}
ts: {max_time: 0.8 ms}
output: {interval: 0.05 ms}
