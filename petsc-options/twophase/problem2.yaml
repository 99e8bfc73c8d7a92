# Problem 2 of Saleem, Ali and Qamar (2018): a pressure ratio of 1e5.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  gas1: {gamma: 1.4}
  gas2: {gamma: 1.2}
regions:
  right: {density: {gas2: 1}, pressure: 0.01}
  left: {where: x < 0.5, density: {gas1: 2}, pressure: 1000}
ts: {max_time: 0.012}
