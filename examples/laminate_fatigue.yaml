# A triaxial glass fabric in tension fatigue at R = 0.1.
ply: glass-epoxy
layup: "[45/0_2/-45]s"
fatigue:
  blocks:
    - {cycles: 1.0e6, max: [150 MPa, 0, 0], min: [15 MPa, 0, 0]}
