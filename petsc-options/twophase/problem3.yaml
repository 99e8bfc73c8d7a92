# Problem 3 of Saleem, Ali and Qamar (2018): a shock crosses an interface with no reflection.
grid: {cells: [600], lower: [0], upper: [1]}
fluids:
  gas1: {gamma: 1.667}
  gas2: {gamma: 1.2}
regions:
  right: {density: {gas2: 1}, pressure: 1}
  left: {where: x < 0.5, density: {gas1: 3.1748}, velocity: [9.435], pressure: 100}
ts: {max_time: 0.02}
