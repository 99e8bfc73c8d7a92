# The NPARC converging-diverging verification nozzle. A normal shock stands at x = 7.562286.
# -back_pressure 89000 gives subsonic flow, and 16000 a supersonic exit.
duct:
  from: 0
  to: 10
  area: "x < 5 ? 1.75 - 0.75*cos((x/5 - 1)*pi) : 1.25 - 0.25*cos((x/5 - 1)*pi)"
gas: {gamma: 1.4, constant: 287}
reservoir: {pressure: 1e5, temperature: 300}
back_pressure: 75000
