package input

import "testing"

func TestNearest(t *testing.T) {
	choices := []string{"seed", "solver", "max_steps", "A", "b"}
	for word, want := range map[string]string{"sede": "seed", "MaxStep": "max_steps", "solvers": "solver", "colour": "", "x": ""} {
		if got := Nearest(word, choices); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
