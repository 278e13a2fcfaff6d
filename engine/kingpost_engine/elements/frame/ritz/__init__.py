"""Members that bow, buckle and vibrate between their nodes, by Ritz's method. One variant at a time.

A member's motion is its exact static shape for the displacements of its ends, plus polynomial shapes that leave the
ends alone. The two sets share no strain energy, so the elastic stiffness is that of linear statics beside an identity
matrix, and geometric stiffness and mass are integrals over the same shapes. Shear, taper, releases and end springs
need no formulas of their own here.
"""
