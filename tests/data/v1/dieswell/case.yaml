# checkpoint.h5 holds this case after its first two solves.
geometry: axisymmetric
capillary: 1
