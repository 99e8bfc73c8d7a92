# A Mach 1.25 shock in air hits a sphere of helium, in 3D. The grid is one quarter of a square tube.
grid: {cells: [96, 48, 48], upper: [0.1, 0.05, 0.05]}
fluids:
  air: {}
  helium: {library: helium-air}
regions:
  ambient: {density: {air: 1.204}, pressure: 101325}
  shocked: {where: x < 0.01, shock: {mach: 1.25, into: ambient}}
  bubble: {where: (x - 0.035)^2 + y^2 + z^2 < 0.0225^2, density: {helium: 0.219}, pressure: 101325}
boundaries:
  xmin: {type: inflow, shock: {mach: 1.25, into: ambient}}
  ymin: {type: symmetry}
  ymax: {type: wall}
  zmin: {type: symmetry}
  zmax: {type: wall}
ts: {max_time: 2e-4}
