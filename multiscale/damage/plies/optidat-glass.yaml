# Written by `python -m validation.plies.optidat_glass`.
name: "optidat-glass"
model_version: 2
E1:
  value: 3.89200e+10  # Pa
  basis: measured
  source: "OptiDAT: median of static tests"
E2:
  value: 1.41600e+10  # Pa
  basis: measured
  source: "OptiDAT: median of static tests"
G12:
  value: 4.24300e+09  # Pa
  basis: measured
  source: "OptiDAT: median of static tests"
nu12:
  value: 0.298000
  basis: measured
  source: "OptiDAT: median of static tests"
nu23:
  value: 0.352000
  basis: assumed
  source: "that of glass-epoxy"
thickness:
  value: 3.81000e-04  # m
  basis: measured
  source: "OptiDAT MD3: one ply"
transverse_strength:
  value: 9.71179e+07  # Pa
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, tension"
transverse_fatigue_strength:
  value: 4.62530e+07  # Pa
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = 0.1"
transverse_reversed_ratio:
  value: 0.898387
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = -1"
transverse_exponent:
  value: 9.54638
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = 0.1"
transverse_reversed_exponent_ratio:
  value: 0.799583
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = -1"
transverse_compressive_strength:
  value: 2.89448e+08  # Pa
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, compression"
transverse_compressive_fatigue_strength:
  value: 1.51607e+08  # Pa
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = 10"
transverse_compressive_exponent:
  value: 21.7415
  basis: fitted
  source: "OptiDAT UD3 at 90\u00b0, R = 10"
shear_strength:
  value: 8.28619e+07  # Pa
  basis: fitted
  source: "OptiDAT MD3, tension"
shear_fatigue_strength:
  value: 3.45490e+07  # Pa
  basis: fitted
  source: "OptiDAT MD3, R = 0.1"
shear_reversed_ratio:
  value: 0.626162
  basis: assumed
  source: "that of glass-epoxy"
shear_exponent:
  value: 10.9979
  basis: fitted
  source: "OptiDAT MD3, R = 0.1"
friction:
  value: 0.351051
  basis: assumed
  source: "that of glass-epoxy"
weibull_modulus:
  value: 10.7595
  basis: assumed
  source: "that of glass-epoxy"
life_shape:
  value: 0.900672
  basis: fitted
  source: "6 coupon readings; 95 % interval 0.1689 to 4.804"
failure_loss:
  value: 0.172593
  basis: fitted
  source: "6 coupon readings; 95 % interval 0.06326 to 0.4709"
opening_toughness:
  value: 3.56143e+02  # J/m^2
  basis: assumed
  source: "that of glass-epoxy"
sliding_toughness:
  value: 9.29335e+01  # J/m^2
  basis: assumed
  source: "the most at which one biax ply cracks at its shear strength; the ENF toughness would forbid those cracks"
delamination_toughness:
  value: 4.05340e+03  # J/m^2
  basis: assumed
  source: "that of glass-epoxy"
delamination_coefficient:
  value: 4.91567e-03  # m
  basis: assumed
  source: "that of glass-epoxy"
delamination_exponent:
  value: 5.00000
  basis: assumed
  source: "that of glass-epoxy"
fibre_strength:
  value: 8.28214e+08  # Pa
  basis: fitted
  source: "OptiDAT UD2, tension"
fibre_fatigue_strength:
  value: 2.57558e+08  # Pa
  basis: fitted
  source: "OptiDAT UD2, R = 0.1"
fibre_reversed_ratio:
  value: 0.676362
  basis: fitted
  source: "OptiDAT UD2, R = -1"
fibre_exponent:
  value: 8.90024
  basis: fitted
  source: "OptiDAT UD2, R = 0.1"
fibre_reversed_exponent_ratio:
  value: 1.02657
  basis: fitted
  source: "OptiDAT UD2, R = -1"
fibre_compressive_strength:
  value: 5.06621e+08  # Pa
  basis: fitted
  source: "OptiDAT UD2, compression"
fibre_compressive_fatigue_strength:
  value: 3.89023e+08  # Pa
  basis: fitted
  source: "OptiDAT UD2, R = 10"
fibre_compressive_exponent:
  value: 62.4333
  basis: fitted
  source: "OptiDAT UD2, R = 10"
fibre_creep_ratio:
  value: 0.631486
  basis: assumed
  source: "that of glass-epoxy"
fibre_creep_exponent:
  value: 22.6510
  basis: assumed
  source: "that of glass-epoxy"
matrix_creep_ratio:
  value: 0.720110
  basis: assumed
  source: "that of glass-epoxy"
matrix_creep_exponent:
  value: 42.0231
  basis: assumed
  source: "that of glass-epoxy"
creep_stress:
  value: 2.01030e+07  # Pa
  basis: assumed
  source: "that of glass-epoxy"
creep_exponent:
  value: 19.2793
  basis: assumed
  source: "that of glass-epoxy"
creep_shape:
  value: 0.213807
  basis: assumed
  source: "that of glass-epoxy"
expansion_1:
  value: 9.16670e-06  # 1/K
  basis: measured
  source: "OptiDAT UD3: mean of 25, read as 1e-6 /K"
expansion_2:
  value: 2.34600e-05  # 1/K
  basis: measured
  source: "OptiDAT UD3: mean of 25, read as 1e-6 /K"
cure_cooling:
  value: 5.00000e+01  # K
  basis: assumed
  source: "that of glass-epoxy"
