duct: {from: 0, to: 3, area: 1 + 0.5*(x - 1.5)^2}
reservoir: {pressure: 1e5, temperature: 300}
back_pressure: 80000
nodes: 21
probes: {spot: {at: [1]}}
checkpoint: {every: 2}
