# A steel line that delivers methane: the supply pressure that a given mass flow needs.
# Try -mass_flow "4 kg/s", or a scan of duct.diameter.
duct: {to: 2 km, diameter: 100 mm}
gas: {name: methane}
wall: {roughness: 0.045 mm, temperature: 10 degC}
reservoir: {temperature: 40 degC}
mass_flow: 1.2 kg/s
back_pressure: 4 bar
