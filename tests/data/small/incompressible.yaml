model: flow-heat
mesh: {x: [0, 0.2, 0.8, 1], y: [0, 0.5, 1]}
degree: 6
fluid: {viscosity: 0.71, conductivity: 1, expansion: 1e4, reference_temperature: 0}
gravity: [0, -1]
boundaries:
  xmin: {type: wall, temperature: 0.5}
  xmax: {type: wall, temperature: -0.5}
  ymin: {type: wall}
  ymax: {type: wall}
probes: {spot: {at: [0.3, 0.6]}}
checkpoint: {every: 1}
