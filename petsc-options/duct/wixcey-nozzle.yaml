# Wixcey's de Laval nozzle, whose throat is a corner. Try -method sweep, or -branch subsonic.
duct: {from: 0, to: 2, area: "x < 0.8 ? 1.1 - x/8 : 1 + (x - 0.8)/6"}
inlet: {enthalpy: 2.74e5, entropy_function: 7.08e4, mass_flux: choked}
branch: transition
nodes: 21
