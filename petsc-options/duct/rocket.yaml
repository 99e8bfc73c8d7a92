# A small rocket nozzle from a table of radii in millimetres, at sea level. Try -back_pressure 0.
duct: {table: rocket.csv}
gas: {gamma: 1.22, constant: 360}
reservoir: {pressure: 5e6, temperature: 3200}
back_pressure: 101325
