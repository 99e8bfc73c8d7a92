# Wixcey's converging cone, by the report's sweeps. Try -branch supersonic, or -method newton.
duct: {from: 0, to: 1, area: 1 + 0.1*(1 - x) + 0.05*(1 - x)^2}
inlet: {enthalpy: 2.74e5, entropy_function: 7.08e4, mass_flux: 200}
branch: subsonic
nodes: 7
method: sweep
