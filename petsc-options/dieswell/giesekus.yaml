# An elastic jet without units, at Weissenberg number 1. It swells by 1.1695; with -fluid_relaxation_time 5, by 1.390.
geometry: plane
fluid: {model: giesekus, mobility: 0.3, solvent_share: 1/9, relaxation_time: 1}
