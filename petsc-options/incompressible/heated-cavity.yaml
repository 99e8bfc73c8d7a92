# Air between a hot and a cold wall. In these units boundaries.xmin.heat_flow is the Nusselt number: 8.8252 at Ra 1e6.
model: flow-heat
constants: {rayleigh: 1e6, prandtl: 0.71}
mesh:
  x: [0, 0.04, 0.18, 0.5, 0.82, 0.96, 1]
  y: [0, 0.04, 0.18, 0.5, 0.82, 0.96, 1]
degree: 7
fluid: {viscosity: prandtl, conductivity: 1, expansion: rayleigh*prandtl, reference_temperature: 0}
gravity: [0, -1]
boundaries:
  xmin: {type: wall, temperature: 0.5}
  xmax: {type: wall, temperature: -0.5}
  ymin: {type: wall}
  ymax: {type: wall}
probes:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 1001}
  horizontal: {from: [0, 0.5], to: [1, 0.5], points: 1001}
