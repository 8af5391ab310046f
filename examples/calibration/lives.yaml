# Fit a ply to the strengths and lives of UD, 90-degree and biax coupons. All numbers are made up.
ply: {base: glass-epoxy, E1: 41 GPa, E2: 14 GPa, G12: 4 GPa}
name: my-glass
strengths:
  - {layup: "[0]", stress: 900 MPa}
  - {layup: "[0]", stress: -550 MPa}
  - {layup: "[90]", stress: 52 MPa}
  - {layup: "[45/-45]s", stress: 125 MPa}
lives:
  - {layup: "[0]", file: ud_lives.csv, frequency: 3}
  - {layup: "[90]", R: 0.1, stress: 27 MPa, cycles: 1.0e5, exponent: 9}
  - {layup: "[45/-45]s", R: 0.1, stress: 60 MPa, cycles: 1.0e5, exponent: 13}
  - {layup: "[45/-45/0_2]s", R: 0.1, stress: 190 MPa, cycles: 3.0e5, exponent: 7.5, fit: false}
