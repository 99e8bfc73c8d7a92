# The port of a solid motor: a closed head, half a metre of burning wall, and a nozzle.
# The head's pressure is the result reservoir_pressure, 50.12 bar.
duct: {to: 0.6, radius: 0.015 - 0.005*exp(-((x - 0.55)/0.02)^2)}
gas: {gamma: 1.2, constant: 320}
injection: {rate: "x < 0.5 ? 2 : 0", temperature: 3000 K}
mass_flow: 0
back_pressure: 1 atm
