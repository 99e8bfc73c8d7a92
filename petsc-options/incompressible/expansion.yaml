# Winterscheidt's 3:2 sudden expansion at Re 229, with a parabolic inflow. The last of boundaries.ymin.shear_zeros
# is the point of reattachment, x = 12.9655.
mesh:
  x: [0, 0.3, 1.5, 4, 7, 10, 14, 22, 40]
  y: [-1, -0.25, 0, 0.25, 1.2, 2]
degree: 9
fluid: {viscosity: 1/229}
boundaries:
  inlet: {part: xmin, where: y > 0, velocity: [1.5*y*(2 - y), 0]}
  xmin: {type: wall}
  ymin: {type: wall}
  ymax: {type: wall}
  xmax: {type: outflow}
