package text

import "github.com/gnesim/gnesim/internal/input"

// These have moved to package input.
var (
	Quote = input.Quote
	Label = input.Label
	Fold  = input.Fold
)
