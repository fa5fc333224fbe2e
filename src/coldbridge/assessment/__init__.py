"""The step from solved fields to figures: U, f_Rsi, flags, checks against codes, and warnings."""
