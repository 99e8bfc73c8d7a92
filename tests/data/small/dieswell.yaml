geometry: axisymmetric
reynolds: 2
capillary: 3
accuracy: 3e-4
probes: {spot: {at: [1, 0.5]}}
checkpoint: {every: 1}
