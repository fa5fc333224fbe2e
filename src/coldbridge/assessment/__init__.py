"""Fields become figures: U, ψ, χ, f_Rsi, flags and code checks."""
