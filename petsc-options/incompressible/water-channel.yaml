# Water enters a channel 1 mm high and 20 mm long at 5 cm/s and 20 C. One wall is heated and the other loses heat to air.
model: flow-heat
mesh:
  x: [0, 0.2, 1, 3, 7, 13, 20]
  y: [0, 0.1, 0.35, 0.7, 1]
  scale: 1e-3
degree: 8
fluid: {density: 998, viscosity: 1e-3, conductivity: 0.6, heat_capacity: 4180}
boundaries:
  xmin: {velocity: [0.3*(y/1e-3)*(1 - y/1e-3), 0], temperature: 293.15}
  xmax: {type: outflow, pressure: 101325}
  ymin: {type: wall, heat_flux: 2e4}
  ymax: {type: wall, heat_transfer: {coefficient: 50, ambient: 283.15}}
probes:
  exit: {from: [0.02, 0], to: [0.02, 1e-3]}
