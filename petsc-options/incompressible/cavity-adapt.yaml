# The cavity at Re 1000 from 16 equal cells: adaptivity finds the degrees and grades the corners of the lid.
mesh:
  x: [0, 0.25, 0.5, 0.75, 1]
  y: [0, 0.25, 0.5, 0.75, 1]
adapt: {tolerance: 1e-4}
fluid: {viscosity: 1e-3}
boundaries:
  ymax: {velocity: [1, 0]}
  ymin: {type: wall}
  xmin: {type: wall}
  xmax: {type: wall}
probes:
  vertical: {from: [0.5, 0], to: [0.5, 1], points: 2001}
  horizontal: {from: [0, 0.5], to: [1, 0.5], points: 2001}
