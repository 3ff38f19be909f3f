"""The numerical methods for the sum of the rings' tolls. docs/method/national-sum.md has their errors.

A "curve" is an exceedance curve, P(N ≥ n) per year. `risk.national` chooses among three sums:

    exponential_sum   only exponential rings: Radau collocation, in `collocation`
    independent_sum   independent rings with scenarios: discrete convolution, in `lattice`
    dependent_sum     any rings: FFT inversion of the transform in `generating_function`

Each has `reach`, `exceedance`, `base_relative_error`, `absolute_error` and `tangent_candidates`.
`corners` and `sharpening` restore the jumps that rounding or smoothing has moved, and `tail_bounds`
says how far a curve has to go. `sampled_sums` is a rougher sum, for many samples at once.
"""
