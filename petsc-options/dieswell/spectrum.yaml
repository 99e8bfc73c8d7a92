# A melt known by its moduli G' and G'', to which three modes are fitted, driven through a slit by a given pressure.
geometry: plane
die: {size: 1 mm, length: 15 mm}
pressure_drop: 10 bar
accuracy: 3e-3
fluid:
  model: ptt-exponential
  extensibility: 0.15
  density: 900
  spectrum: {table: moduli.csv, modes: 3}
