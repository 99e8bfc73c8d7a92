grid: {cells: [24, 12], lower: [0, 0], upper: [2, 1]}
fluids: {air: {gamma: 1.4}, helium: {gamma: 1.67}}
regions:
  ambient: {density: {air: 1}, pressure: 1}
  bubble: {where: (x - 1)^2 + y^2 < 0.3, density: {helium: 0.2}, pressure: 2}
boundaries: {ymin: {type: wall}}
ts: {max_time: 0.08}
output: {interval: 0.03}
probes: {spot: {at: [1, 0.6]}, axis: {from: [0, 0], to: [2, 0], points: 9}}
checkpoint: {every: 4}
