# Problem 5 of Saleem, Ali and Qamar (2018): two mixtures. Its densities are those of the phases.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  air: {gamma: 1.4}
  water: {gamma: 4.4, pinf: 6e8}
regions:
  right: {density: {air: 1, water: 1000}, fraction: {air: 0.8}, pressure: 1e5}
  left: {where: x < 0.7, density: {air: 1, water: 1000}, fraction: {air: 0.2}, pressure: 1e9}
ts: {max_time: 2e-4}
