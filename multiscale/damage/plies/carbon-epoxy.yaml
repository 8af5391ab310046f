# Written by `python -m validation.plies.carbon_epoxy`.
name: "carbon-epoxy"
model_version: 2
E1:
  value: 1.42000e+11  # Pa
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
E2:
  value: 9.10000e+09  # Pa
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
G12:
  value: 5.20000e+09  # Pa
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
nu12:
  value: 0.270000
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
nu23:
  value: 0.300000
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
thickness:
  value: 1.25000e-04  # m
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
transverse_strength:
  value: 1.30607e+08  # Pa
  basis: fitted
  source: "crack density against load of [0_2/90_4]s (doi:10.1016/j.jcomc.2020.100005, digitised by E. Barbero)"
transverse_fatigue_strength:
  value: 7.13196e+07  # Pa
  basis: fitted
  source: "crack density against cycles of [0_2/90_4]s (doi:10.1016/j.ijfatigue.2022.106811, digitised by E. Barbero), with R = 0.1 assumed"
transverse_reversed_ratio:
  value: 0.643165
  basis: assumed
  source: "Goodman's line through R = 0.1"
transverse_exponent:
  value: 15.0000
  basis: assumed
  source: "the tests have one load level"
shear_strength:
  value: 6.30000e+07  # Pa
  basis: assumed
  source: "the listed S12, taken as the stress for 1 crack/mm; Hexply F6376, as listed with E. Barbero's DDM_release"
shear_fatigue_strength:
  value: 2.35446e+07  # Pa
  basis: assumed
  source: "the same share of the shear strength as in glass-epoxy"
shear_reversed_ratio:
  value: 0.626162
  basis: assumed
  source: "that of glass-epoxy"
shear_exponent:
  value: 17.0653
  basis: assumed
  source: "that of glass-epoxy"
friction:
  value: 0.300000
  basis: assumed
  source: "about that of glass-epoxy; no data"
weibull_modulus:
  value: 11.0408
  basis: fitted
  source: "crack density against load of [0_2/90_4]s (doi:10.1016/j.jcomc.2020.100005, digitised by E. Barbero)"
life_shape:
  value: 1.00200
  basis: fitted
  source: "crack density against cycles of [0_2/90_4]s (doi:10.1016/j.ijfatigue.2022.106811, digitised by E. Barbero)"
opening_toughness:
  value: 3.56143e+02  # J/m^2
  basis: assumed
  source: "that of glass-epoxy"
sliding_toughness:
  value: 9.57206e+01  # J/m^2
  basis: assumed
  source: "that of glass-epoxy"
delamination_toughness:
  value: 4.05340e+03  # J/m^2
  basis: assumed
  source: "that of glass-epoxy; a quarter of it would debond the cross-ply while its cracks are seen to multiply"
delamination_coefficient:
  value: 4.91567e-03  # m
  basis: assumed
  source: "that of glass-epoxy"
delamination_exponent:
  value: 5.00000
  basis: assumed
  source: "that of glass-epoxy"
fibre_strength:
  value: 2.27400e+09  # Pa
  basis: measured
  source: "Hexply F6376, as listed with E. Barbero's DDM_release"
fibre_fatigue_strength:
  value: 1.36440e+09  # Pa
  basis: assumed
  source: "0.6 of the tensile strength; no data"
fibre_reversed_ratio:
  value: 0.550000
  basis: assumed
  source: "no data"
fibre_exponent:
  value: 20.0000
  basis: assumed
  source: "no data"
fibre_compressive_strength:
  value: 1.36440e+09  # Pa
  basis: assumed
  source: "0.6 of the tensile strength; no data"
cure_in_transverse:
  value: 1.00000
  basis: fitted
  source: "the transverse constants are those of a cross-ply, curing stress and all"
