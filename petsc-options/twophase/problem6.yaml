# Problem 6 of Saleem, Ali and Qamar (2018): an interface in uniform motion.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  gas1: {gamma: 1.4}
  gas2: {gamma: 1.6}
regions:
  right: {density: {gas2: 1}, velocity: [1], pressure: 1}
  left: {where: x < 0.25, density: {gas1: 1000}, velocity: [1], pressure: 1}
ts: {max_time: 0.1}
