blade: tube.yaml
stations: 2
mesh: {density: 0.5}
fabrics:
  glass_triax: {layup: "[0_2/45/-45]s", ply: glass-epoxy}
test_load:
  point_forces: [{span: 1.0, force: [20177, 0, 0]}]
fatigue:
  years: 1
  wind: {weibull_scale: 10, cut_in: 3, cut_out: 25}
  load_cases:
    - {file: loads.csv, wind_speed: 10, channels: &channels [{span: 0, frame: root, Mx: edge, My: flap}]}
    - {file: loads.csv, events_per_year: 50, name: stops, channels: *channels}
  standard_check:
    materials:
      glass_triax: {tensile_strength: 600 MPa, compressive_strength: 350 MPa}
limits: {clearance: 20 m}
