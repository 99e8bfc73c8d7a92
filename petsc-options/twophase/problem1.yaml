# Problem 1 of Saleem, Ali and Qamar (2018): a shock tube with two gases.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  gas1: {gamma: 1.4}
  gas2: {gamma: 1.6}
regions:
  right: {density: {gas2: 0.125}, pressure: 0.1}
  left: {where: x < 0.5, density: {gas1: 10}, pressure: 10}
ts: {max_time: 0.15}
