# The thesis' method on its plane case Re = 1, S = 1.5, the one row that it also solves with -corrector printed.
reynolds: 0.5
capillary: 1/3
method: normal-stress
