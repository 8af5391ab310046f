blade: tube.yaml
stations: 2
mesh: {density: 0.5}
fabrics:
  glass_triax: {layup: "[0_2/45/-45]s", ply: glass-epoxy}
test_load:
  point_forces: [{span: 1.0, force: [20177, 0, 0]}]
fatigue:
  blocks: [{cycles: 2.0e3, max: 1.0, min: -1.0}]
limits: {deflection_increase: 0.005}
batch:
  grid: {load_scale: [0.9, 1.1]}
  random: {shear_fatigue_strength: {cov: 0.1}}
  samples: 2
  seed: 1
