# Written by `python -m validation.damage.glass_epoxy`.
name: "glass-epoxy"
E1:
  value: 4.45700e+10  # Pa
  basis: measured
  source: "SNL/MSU/DOE database v29.0, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
E2:
  value: 1.68870e+10  # Pa
  basis: measured
  source: "SNL/MSU/DOE database v29.0, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
G12:
  value: 3.49400e+09  # Pa
  basis: measured
  source: "SNL/MSU/DOE database v29.0, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
nu12:
  value: 0.263000
  basis: measured
  source: "SNL/MSU/DOE database v29.0, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
nu23:
  value: 0.352000
  basis: measured
  source: "SNL/MSU/DOE database v29.0, sheet '3D Tests', E-LT-5500 / RIMR 135: mean"
thickness:
  value: 2.68438e-04  # m
  basis: measured
  source: "SNL/MSU/DOE database v29.0, DB810 biax coupons: median thickness of one ply"
transverse_strength:
  value: 7.03254e+07  # Pa
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: Weibull fit of 15 transverse first-crack stresses, with a first crack taken as 10 per metre"
transverse_fatigue_strength:
  value: 1.92648e+07  # Pa
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: 13 lives of [90]4 at R = 0.1, with failure taken as 1 crack/mm"
transverse_reversed_ratio:
  value: 0.529827
  basis: assumed
  source: "Goodman's line through R = 0.1"
transverse_exponent:
  value: 7.89605
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: 13 lives of [90]4 at R = 0.1, with failure taken as 1 crack/mm"
shear_strength:
  value: 6.77734e+07  # Pa
  basis: fitted
  source: "OptiDAT: [45/-45]s runs away at the median static strength of biax"
shear_fatigue_strength:
  value: 3.07052e+07  # Pa
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: cycles to 25 % modulus loss of DB810 biax at R = 0.1 and -1, modelled as [45/-45]s"
shear_reversed_ratio:
  value: 0.612782
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: cycles to 25 % modulus loss of DB810 biax at R = 0.1 and -1, modelled as [45/-45]s"
shear_exponent:
  value: 18.1769
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: cycles to 25 % modulus loss of DB810 biax at R = 0.1 and -1, modelled as [45/-45]s"
friction:
  value: 0.300000
  basis: assumed
  source: "slope of the sliding plane; no data"
weibull_modulus:
  value: 10.7595
  basis: fitted
  source: "SNL/MSU/DOE database v29.0: Weibull fit of 15 transverse first-crack stresses"
life_shape:
  value: 1.36264
  basis: assumed
  source: "sites rank alike in strength and life: Weibull modulus / exponent"
opening_toughness:
  value: 3.56143e+02  # J/m^2
  basis: measured
  source: "SNL/MSU/DOE database v29.0, D155 / Prime 20 at 35 % fibre: mean of 14 DCB tests"
sliding_toughness:
  value: 5.89637e+01  # J/m^2
  basis: assumed
  source: "the most at which one biax ply cracks at its shear strength; the ENF toughness would forbid those cracks"
delamination_toughness:
  value: 4.05340e+03  # J/m^2
  basis: measured
  source: "SNL/MSU/DOE database v29.0, D155 / Prime 20 at 35 % fibre: mean of 10 ENF tests"
delamination_coefficient:
  value: 1.00000e-03  # m
  basis: assumed
  source: "1 mm a cycle when the range reaches the toughness; no data"
delamination_exponent:
  value: 5.00000
  basis: assumed
  source: "gives a slope of 10 in stress, as for the fibres; no data"
fibre_strength:
  value: 9.19285e+08  # Pa
  basis: measured
  source: "OptiDAT UD: median strength over modulus, times E1"
fibre_fatigue_strength:
  value: 3.76556e+08  # Pa
  basis: fitted
  source: "OptiDAT UD strain-life curves (Castro, PhD thesis, paper 1, table 3): R = 0.1, times E1"
fibre_reversed_ratio:
  value: 0.782010
  basis: fitted
  source: "OptiDAT UD strain-life curves (Castro, PhD thesis, paper 1, table 3): R = -1 and 0.1"
fibre_exponent:
  value: 10.0000
  basis: fitted
  source: "OptiDAT UD strain-life curves (Castro, PhD thesis, paper 1, table 3): mean slope"
fibre_compressive_strength:
  value: 5.44290e+08  # Pa
  basis: fitted
  source: "OptiDAT UD strain-life curves (Castro, PhD thesis, paper 1, table 3): peak strain at R = 10 and one cycle, times E1"
