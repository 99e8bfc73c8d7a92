# The thesis' method on its plane case Re = 1, S = 1.5. For the method as printed, add
# -corrector printed -jet_length 5; of the thesis' cases it solves only this one.
reynolds: 0.5
capillary: 1/3
method: normal-stress
