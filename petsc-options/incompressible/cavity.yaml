# The lid-driven cavity at Re 1000. Botella and Peyret (1998) give the extrema on the two centre lines:
# u = -0.3885698, v = 0.3769447 and v = -0.5270771.
mesh:
  x: [0, 0.03, 0.12, 0.32, 0.68, 0.88, 0.97, 1]
  y: [0, 0.1, 0.28, 0.6, 0.85, 0.97, 1]
degree: 7
fluid: {viscosity: 1e-3}
boundaries:
  ymax: {velocity: [1, 0]}
  ymin: {type: wall}
  xmin: {type: wall}
  xmax: {type: wall}
probes:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 2001}
  horizontal: {from: [0, 0.5], to: [1, 0.5], points: 2001}
