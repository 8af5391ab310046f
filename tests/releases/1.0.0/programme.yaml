blade: tube.yaml
stations: 2
mesh: {density: 0.5}
fabrics:
  glass_triax: {layup: "[0_2/45/-45]s", ply: glass-epoxy}
test_load:
  point_forces: [{span: 1.0, force: [20177, 0, 0]}]
crack_sweep: [0, 1000]
fatigue:
  blocks: [{cycles: 2.0e4, max: 1.0, min: -1.0}]
limits: {deflection_increase: 0.005}
