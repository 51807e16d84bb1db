"""The Gaussian likelihood of several stocks whose productivity varies in time.

    y = W c + X γ + u(t) + g(s) + ε

``c`` are sampled coefficients. Everything else is Gaussian and integrated out: the coefficients
γ, the Ornstein-Uhlenbeck processes u (`kalman`) and the discrepancies g (`discrepancy`), which
join γ as further columns (`regression`). `density` puts these together.
"""
