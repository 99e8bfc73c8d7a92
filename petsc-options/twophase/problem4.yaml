# Problem 4 of Saleem, Ali and Qamar (2018): a shock tube filled with half air, half water.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  air: {gamma: 1.4}
  water: {gamma: 4.4, pinf: 6e8}
regions:
  right: {density: {air: 50, water: 1000}, fraction: {air: 0.5}, pressure: 1e5}
  left: {where: x < 0.5, density: {air: 50, water: 1000}, fraction: {air: 0.5}, pressure: 1e9}
ts: {max_time: 2e-4}
