# A jet of helium starts from a round hole in a wall, into air.
grid: {geometry: axisymmetric, cells: [180, 75], upper: [0.12, 0.1], stretch: {to: [0.12, 0.025], growth: 1.06}}
fluids: {air: {}, helium: {}}
regions:
  ambient: {density: {air: 1.204}, pressure: 101325}
boundaries:
  xmin:
    type: inflow
    where: y < 0.005
    density: {helium: 0.25}
    velocity: [1100*min(t/2e-5, 1), 0]
    pressure: 1.5e5
ts: {max_time: 3e-4}
output: {interval: 5e-5}
