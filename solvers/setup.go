package solvers

// Setup is all that one player is given at its start.
type Setup struct{}
