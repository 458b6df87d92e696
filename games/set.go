package games

// Set is a player's local set Ω_i with its term g_i = Σ L1·|x|.
type Set struct {
	// Lower and Upper have one entry per variable, infinite where there is no bound.
	Lower, Upper []float64
	// L1 is nil, or has one weight per variable.
	L1 []float64
	// Constraints cut the box further. A budget is one whose coefficients are all 1.
	Constraints []LocalConstraint
}

// LocalConstraint is Min ≤ Coefficients·x ≤ Max. Either end may be infinite.
type LocalConstraint struct {
	Coefficients []float64
	Min, Max     float64
}
