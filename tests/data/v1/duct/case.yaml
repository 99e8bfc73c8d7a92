# checkpoint.h5 is this case after 40 sweeps and one deletion, in format 1. Never write it again.
duct: {from: 0, to: 1, area: 1 + 0.1*(1 - x) + 0.05*(1 - x)^2}
inlet: {enthalpy: 2.74e5, entropy_function: 7.08e4, mass_flux: 200}
nodes: 11
method: sweep
