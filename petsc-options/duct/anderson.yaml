# Anderson's parabolic nozzle. A normal shock stands at x = 2.099331.
duct: {from: 0, to: 3, area: 1 + 2.2*(x - 1.5)^2}
gas: {gamma: 1.4, constant: 287}
reservoir: {pressure: 1e5, temperature: 300}
back_pressure: 67840
