package wire

import "github.com/gnesim/gnesim/solvers"

// PackSteps returns a message that points into the steps.
func PackSteps(steps solvers.Steps) *Steps {
	packed := &Steps{Keys: make(map[string]*Numbers, len(steps))}
	for key, values := range steps {
		packed.Keys[key] = &Numbers{Values: values}
	}
	return packed
}

// Unpack returns the steps, with the message's own slices.
func (s *Steps) Unpack() solvers.Steps {
	steps := make(solvers.Steps, len(s.GetKeys()))
	for key, numbers := range s.GetKeys() {
		steps[key] = numbers.GetValues()
	}
	return steps
}
