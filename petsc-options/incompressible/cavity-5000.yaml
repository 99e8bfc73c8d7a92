# The cavity at Re 5000, from rest.
mesh:
  x: [0, 0.01, 0.05, 0.14, 0.3, 0.5, 0.7, 0.86, 0.95, 0.99, 1]
  y: [0, 0.04, 0.14, 0.3, 0.5, 0.7, 0.86, 0.95, 0.99, 1]
degree: 8
fluid: {viscosity: 2e-4}
boundaries:
  ymax: {velocity: [1, 0]}
  ymin: {type: wall}
  xmin: {type: wall}
  xmax: {type: wall}
probes:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 2001}
  horizontal: {from: [0, 0.5], to: [1, 0.5], points: 2001}
