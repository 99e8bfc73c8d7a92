mesh: {x: [0, 0.2, 0.8, 1], y: [0, 0.7, 1]}
degree: 5
fluid: {viscosity: 2.5e-3}
boundaries:
  ymax: {velocity: [16*x^2*(1 - x)^2, 0]}
  walls: {where: y < 1, type: wall}
probes: {spot: {at: [0.5, 0.5]}}
checkpoint: {every: 1}
