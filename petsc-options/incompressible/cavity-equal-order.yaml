# The cavity at Re 1000 on 25 cells in Winterscheidt's equal-order form. Add -formulation taylor-hood
# -divergence_weight 0 to compare the two.
mesh:
  x: [0, 0.06, 0.28, 0.72, 0.94, 1]
  y: [0, 0.06, 0.28, 0.72, 0.94, 1]
degree: 6
formulation: equal-order
divergence_weight: 1
fluid: {viscosity: 1e-3}
boundaries:
  ymax: {velocity: [1, 0]}
  ymin: {type: wall}
  xmin: {type: wall}
  xmax: {type: wall}
probes:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 2001}
  horizontal: {from: [0, 0.5], to: [1, 0.5], points: 2001}
