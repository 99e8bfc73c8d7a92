# The lid-driven cavity at Re 1000. Botella and Peyret (1998) give the extrema on the two centre lines:
# u = -0.3885698, v = 0.3769447 and v = -0.5270771.
mesh:
  x: [0, 0.035, 0.295, 0.61, 0.85, 0.965, 1]
  y: [0, 0.18, 0.425, 0.855, 0.96, 1]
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
