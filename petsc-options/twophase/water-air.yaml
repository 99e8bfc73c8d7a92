# Water at 1 GPa against dense air, with the interface sharpened.
grid: {cells: [4020], lower: [0], upper: [1]}
fluids:
  air: {gamma: 1.4}
  water: {gamma: 4.4, pinf: 6e8}
regions:
  right: {density: {air: 50}, pressure: 1e5}
  left: {where: x < 0.7, density: {water: 1000}, pressure: 1e9}
ts: {max_time: 2.4e-4}
sharpen: 2.3
