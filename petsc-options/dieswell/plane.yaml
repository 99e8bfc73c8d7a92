# The creeping Newtonian jet from a slit. It swells by 1.18667; with -geometry axisymmetric, by 1.12674.
geometry: plane
accuracy: 1e-5
