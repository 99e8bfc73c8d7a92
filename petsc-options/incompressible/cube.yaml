# Half of the lid-driven cubic cavity at Re = 1000, mirrored in z = 0.5.
# On the centrelines of that plane, Albensoeder and Kuhlmann (2005) find u_min = -0.2803833, v_max = 0.2466511 and
# v_min = -0.4350186.
mesh:
  x: [0, 0.05, 0.21, 0.625, 0.845, 0.965, 1]
  y: [0, 0.165, 0.375, 0.82, 0.94, 1]
  z: [0, 0.09, 0.5]
degree: 4
fluid: {viscosity: 1e-3}
boundaries:
  ymax: {velocity: [1, 0, 0]}
  ymin: {type: wall}
  xmin: {type: wall}
  xmax: {type: wall}
  zmin: {type: wall}
  zmax: {type: symmetry}
probes:
  vertical: {from: [0.5, 0, 0.5], to: [0.5, 1, 0.5], points: 401}
  horizontal: {from: [0, 0.5, 0.5], to: [1, 0.5, 0.5], points: 401}
