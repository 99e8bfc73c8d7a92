# A cooled rocket nozzle at sea level, with its throat sized for a thrust of 5 kN.
# The gas is steam with a frozen composition. Try -back_pressure 0, or -reservoir_pressure "20 bar" for separation.
duct:
  from: -60 mm
  to: 140 mm
  radius: "x < 0 ? 0.015 + 0.02*sin(pi*x/0.12)^2 : 0.0125 + sqrt(0.0025^2 + (x*tan(pi/12))^2)"
gas: {name: steam}
wall: {roughness: 2 um, temperature: 700 K}
reservoir: {pressure: 60 bar, temperature: 3200 K}
back_pressure: 1 atm
nozzle: {separation: schmucker, discharge_coefficient: curvature}
size: {delivered_thrust: 5 kN}
