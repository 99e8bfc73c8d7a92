# A Mach 1.22 shock in air hits a cylinder of helium, as in the experiment of Haas and Sturtevant (1987).
# The grid is the upper half of their tube. The shock reaches the helium after 24 microseconds.
grid: {cells: [528, 90], lower: [0, 0], upper: [0.26, 0.0445]}
fluids:
  air: {gamma: 1.4}
  helium: {gamma: 1.648}  # with 28% air by mass, as in the experiment
regions:
  ambient: {density: {air: 1.204}, pressure: 101325}
  shocked: {where: x < 0.025, shock: {mach: 1.22, into: ambient}}
  bubble: {where: (x - 0.06)^2 + y^2 < 0.025^2, density: {helium: 0.219}, pressure: 101325}
boundaries:
  xmin: {type: inflow, shock: {mach: 1.22, into: ambient}}
  ymin: {type: symmetry}
  ymax: {type: wall}
ts: {max_time: 4.5e-4}
output: {interval: 5e-5}
