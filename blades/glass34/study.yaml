# A flapwise fatigue test of the 34 m glass blade, and the crack sweep that bounds it.
blade: blade.yaml
stations: 30
fabrics:
  glass_biax: {layup: "[45/-45]s", ply: glass-epoxy}
  glass_triax: {layup: "[45/0_2/-45]s", ply: glass-epoxy}
  glass_ud: {layup: "[0_4]s", ply: glass-epoxy, backing: {fraction: 0.06}}
test_load:  # four saddles pull downwind
  point_forces:
    - {span: 0.39, force: [66 kN, 0, 0]}
    - {span: 0.55, force: [55 kN, 0, 0]}
    - {span: 0.73, force: [48 kN, 0, 0]}
    - {span: 0.88, force: [40 kN, 0, 0]}
crack_sweep: [0, 250, 500, 1000, 2000, 3000, 5000]
fatigue:
  blocks:
    - {cycles: 5.0e6, max: 1.0, min: -1.0, frequency: 1.2}
limits: {deflection_increase: 0.02}
