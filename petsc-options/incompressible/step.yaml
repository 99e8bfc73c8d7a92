# Gartling's backward-facing step at Re 800. He gives reattachment on the lower wall at x = 6.10, and a bubble on the
# upper wall from 4.85 to 10.48: see the shear_zeros of ymin and ymax.
mesh:
  x: [0, 0.15, 0.8, 2, 3.5, 5, 6.2, 7.5, 9, 11, 14, 20, 30]
  y: [-0.5, -0.3, -0.08, 0, 0.08, 0.3, 0.5]
degree: 8
fluid: {viscosity: 1/800}
boundaries:
  inlet: {part: xmin, where: y > 0, velocity: [24*y*(0.5 - y), 0]}
  xmin: {type: wall}
  ymin: {type: wall}
  ymax: {type: wall}
  xmax: {type: outflow}
