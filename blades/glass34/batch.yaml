# The study of service.yaml, 16 times over with scatter that is assumed.
# The loads are SYNTHETIC (loads/make_loads.py) and of no use for design.
blade: blade.yaml
stations: 8
fabrics:
  glass_biax: {layup: "[45/-45]s", ply: glass-epoxy}
  glass_triax: {layup: "[45/0_2/-45]s", ply: glass-epoxy}
  glass_ud: {layup: "[0_4]s", ply: glass-epoxy, backing: {fraction: 0.06}}
test_load:
  point_forces:
    - {span: 0.39, force: [30 kN, 0, 0]}
    - {span: 0.55, force: [25 kN, 0, 0]}
    - {span: 0.73, force: [22 kN, 0, 0]}
    - {span: 0.88, force: [18 kN, 0, 0]}
fatigue:
  years: 20
  load_factor: 2.5  # far above any safety factor: at the loads as given this blade does not crack
  wind: {weibull_scale: 9.6, weibull_shape: 2}
  load_cases:
    - {file: loads/synthetic_05.out, wind_speed: 5, gauges: &gauges {Spn1: 0.5}}
    - {file: loads/synthetic_09.out, wind_speed: 9, gauges: *gauges}
    - {file: loads/synthetic_13.out, wind_speed: 13, gauges: *gauges}
    - {file: loads/synthetic_17.out, wind_speed: 17, gauges: *gauges}
    - {file: loads/synthetic_21.out, wind_speed: 21, gauges: *gauges}
    - {file: loads/synthetic_stop.out, events_per_year: 50, name: stops, gauges: *gauges}
limits: {deflection_increase: 0.003}
batch:
  samples: 16
  seed: 1
  random:
    load_scale: {cov: 0.08}
    transverse_fatigue_strength: {cov: 0.10}
    shear_fatigue_strength: {cov: 0.10}
