package games

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
)

// Local holds the keys that a player of any family may have. In each list with
// an entry per variable, one number stands for all and none for the default.
type Local struct {
	Name string
	// Lower and Upper may be infinite. There is no bound by default, but for a
	// lower one of 0 in Cournot and aggregative games.
	Lower, Upper []float64
	// L1 holds the weights of a term Σ L1·|x| that is added to the cost.
	L1     []float64
	Budget *Budget
	// Constraints is the scenario key "local".
	Constraints LocalRows
}

// Budget keeps the sum of a player's variables between Min and Max. Either may
// be infinite, and equal ends fix the sum.
type Budget struct {
	Min, Max float64
}

// LocalRows are the constraints A x ≤ B and Aeq x = Beq on one player's own variables.
type LocalRows struct {
	A   [][]float64
	B   []float64
	Aeq [][]float64
	Beq []float64
}

// set checks the keys and returns the set of a player with size variables.
// Error keys are relative to the player.
func (l *Local) set(size int, defaultLower float64) (Set, error) {
	return l.setSharing(nil, size, defaultLower)
}

// setSharing is set, but may share the lists of bounds with other players.
func (l *Local) setSharing(lists listCache, size int, defaultLower float64) (Set, error) {
	err := cmp.Or(
		checkLength("lower", l.Lower, size, "variable"),
		checkLength("upper", l.Upper, size, "variable"),
		checkList("l1", l.L1, size, "variable"),
	)
	if err != nil {
		return Set{}, err
	}
	set := Set{Lower: lists.spelledOut(l.Lower, size, defaultLower), Upper: lists.spelledOut(l.Upper, size, math.Inf(1))}
	if err := l.checkBounds(&set); err != nil {
		return Set{}, err
	}
	if a := slices.IndexFunc(l.L1, func(weight float64) bool { return weight < 0 }); a >= 0 {
		return Set{}, input.Errorf(entryKey("l1", l.L1, a), "must not be negative, but is %v", l.L1[a])
	}
	if len(l.L1) > 0 && slices.Max(l.L1) > 0 {
		set.L1 = spelledOut(l.L1, size, 0)
	}
	if err := l.Budget.addTo(&set); err != nil {
		return Set{}, input.Under("budget", err)
	}
	if err := l.Constraints.addTo(&set); err != nil {
		return Set{}, input.Under("local", err)
	}
	return set, nil
}

func (l *Local) checkBounds(set *Set) error {
	for a, lower := range set.Lower {
		switch upper := set.Upper[a]; {
		case math.IsNaN(lower) || math.IsInf(lower, 1):
			return input.Errorf(entryKey("lower", l.Lower, a), "must be a number or minus infinity, not %v", lower)
		case math.IsNaN(upper) || math.IsInf(upper, -1):
			return input.Errorf(entryKey("upper", l.Upper, a), "must be a number or infinity, not %v", upper)
		case lower > upper && len(l.Lower) == 0:
			return input.Errorf(entryKey("upper", l.Upper, a), "the default lower bound %v is above the upper bound %v", lower, upper)
		case lower > upper:
			return input.Errorf(entryKey("lower", l.Lower, a), "the lower bound %v is above the upper bound %v", lower, upper)
		}
	}
	return nil
}

// addTo cuts a box by the budget, if there is one.
func (b *Budget) addTo(set *Set) error {
	switch {
	case b == nil, math.IsInf(b.Min, -1) && math.IsInf(b.Max, 1):
		return nil
	case math.IsNaN(b.Min) || math.IsInf(b.Min, 1):
		return checkNumber("", b.Min)
	case math.IsNaN(b.Max) || math.IsInf(b.Max, -1):
		return checkNumber("", b.Max)
	case b.Min > b.Max:
		return input.Errorf("", "min %v is above max %v", b.Min, b.Max)
	}
	ones := spelledOut(nil, len(set.Lower), 1)
	set.Constraints = append(set.Constraints, LocalConstraint{Coefficients: ones, Min: b.Min, Max: b.Max})
	if !set.isEmpty() {
		return nil
	}
	least, most := 0.0, 0.0
	for a := range ones {
		least += set.Lower[a]
		most += set.Upper[a]
	}
	if b.Min > most {
		return input.Errorf("", "the local set is empty: the sum must reach %v, but the upper bounds add up to %.12g", b.Min, most)
	}
	return input.Errorf("", "the local set is empty: the sum must not pass %v, but the lower bounds add up to %.12g", b.Max, least)
}

func (r *LocalRows) addTo(set *Set) error {
	if len(r.A)+len(r.B)+len(r.Aeq)+len(r.Beq) == 0 {
		return nil
	}
	size := len(set.Lower)
	if err := cmp.Or(checkLocalRows("A", "b", r.A, r.B, size), checkLocalRows("Aeq", "beq", r.Aeq, r.Beq, size)); err != nil {
		return err
	}
	for k, row := range r.A {
		set.Constraints = append(set.Constraints, LocalConstraint{slices.Clone(row), math.Inf(-1), entryOf(r.B, k, 0)})
	}
	for k, row := range r.Aeq {
		bound := entryOf(r.Beq, k, 0)
		set.Constraints = append(set.Constraints, LocalConstraint{slices.Clone(row), bound, bound})
	}
	if set.isEmpty() {
		return input.Errorf("", "the local set is empty: no point meets these rows together with the player's bounds and budget")
	}
	return nil
}

func checkLocalRows(rowsKey, boundsKey string, rows [][]float64, bounds []float64, size int) error {
	for k, row := range rows {
		if len(row) != size {
			return input.Errorf(nth(rowsKey, k), "has %d entries, but needs one per variable of the player (%d)", len(row), size)
		}
		if err := checkList(nth(rowsKey, k), row, size, "variable"); err != nil {
			return err
		}
	}
	return checkRightSide(rowsKey, boundsKey, len(rows), bounds)
}

func checkRightSide(rowsKey, boundsKey string, rows int, bounds []float64) error {
	switch {
	case rows == 0 && len(bounds) > 0:
		return input.Errorf(boundsKey, "is given without %s", rowsKey)
	case rows > 0 && len(bounds) == 0:
		return input.Errorf(rowsKey, "is given without %s", boundsKey)
	}
	return checkList(boundsKey, bounds, rows, "row of "+rowsKey)
}
