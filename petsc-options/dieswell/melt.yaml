# Molten low-density polyethylene in a capillary rheometer, as five Giesekus modes. The apparent shear rate is 1/s.
# The numbers are typical of such a melt at 150 degC; they are no data of a particular grade.
geometry: axisymmetric
barrel: {size: 12 mm}
die: {size: 2 mm, length: 20 mm}
flow_rate: 0.785 mm^3/s
accuracy: 5e-3
fluid:
  model: giesekus
  mobility: 0.15
  density: 780
  solvent_viscosity: 694
  modes:
    viscosity: [2670, 9800, 18900, 18000, 1000]
    relaxation_time: [0.1, 1, 10, 100, 1000]
