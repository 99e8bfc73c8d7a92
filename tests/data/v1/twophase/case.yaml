# checkpoint.h5 is this case after 10 steps; rkdg.h5 is the same with -scheme rkdg.
grid: {cells: [300], lower: [0], upper: [1]}
fluids:
  gas1: {gamma: 1.4}
  gas2: {gamma: 1.6}
regions:
  right: {density: {gas2: 0.125}, pressure: 0.1}
  left: {where: x < 0.5, density: {gas1: 10}, pressure: 10}
probes:
  middle: {at: [0.5]}
ts: {max_time: 0.15}
