package experiment

import (
	"fmt"
	"math"
)

type outcomeJSON struct {
	Local          bool             `json:"local"`
	X              numbers          `json:"x"`
	Players        []playerJSON     `json:"players"`
	Rows           []rowJSON        `json:"rows"`
	Constraints    []constraintJSON `json:"constraints,omitempty"`
	OwnMultipliers numbers          `json:"own_multipliers,omitempty"`
}

type playerJSON struct {
	Name        string           `json:"name,omitempty"`
	Variables   []string         `json:"variables,omitempty"`
	Size        int              `json:"size"`
	Cost        number           `json:"cost"`
	Gain        gainJSON         `json:"gain,omitzero"`
	Payoff      *number          `json:"payoff,omitempty"`
	Constraints []constraintJSON `json:"constraints,omitempty"`
}

type constraintJSON struct {
	Name       string `json:"name,omitempty"`
	Relation   string `json:"relation"`
	Left       number `json:"left"`
	Right      number `json:"right"`
	Multiplier number `json:"multiplier"`
}

func constraintsToJSON(list []ConstraintOutcome) []constraintJSON {
	return convert(list, func(c ConstraintOutcome) constraintJSON {
		return constraintJSON{c.Name, c.Relation, number(c.Left), number(c.Right), number(c.Multiplier)}
	})
}

func constraintsFromJSON(list []constraintJSON) (constraints []ConstraintOutcome) {
	for _, c := range list {
		constraints = append(constraints, ConstraintOutcome{c.Name, c.Relation, float64(c.Left), float64(c.Right), float64(c.Multiplier)})
	}
	return constraints
}

// gainJSON is left out unless the gain was verified, and is null if it is infinite.
type gainJSON struct {
	number
	verified bool
}

func (g *gainJSON) UnmarshalJSON(text []byte) error {
	err := g.number.UnmarshalJSON(text)
	// Format 1 wrote the largest float for an infinite gain.
	if g.verified = true; !(g.number < math.MaxFloat64) {
		g.number = number(math.Inf(1))
	}
	return err
}

type rowJSON struct {
	Name     string `json:"name,omitempty"`
	Equality bool   `json:"equality"`
	Use      number `json:"use"`
	Bound    number `json:"bound"`
	Price    number `json:"price"`
}

func (o *Outcome) toJSON() outcomeJSON {
	return outcomeJSON{
		Local: o.Local, X: o.X, Constraints: constraintsToJSON(o.Constraints), OwnMultipliers: o.OwnMultipliers,
		Players: convert(o.Players, func(p PlayerOutcome) playerJSON {
			player := playerJSON{Name: p.Name, Variables: p.Variables, Size: len(p.X), Cost: number(p.Cost)}
			if player.Constraints = constraintsToJSON(p.Constraints); p.Maximises {
				player.Payoff = new(number(0 - p.Cost))
			}
			if !math.IsNaN(p.Gain) {
				player.Gain = gainJSON{number(p.Gain), true}
			}
			return player
		}),
		Rows: convert(o.Rows, func(r RowOutcome) rowJSON {
			return rowJSON{Name: r.Name, Equality: r.Equality, Use: number(r.Use), Bound: number(r.Bound), Price: number(r.Price)}
		}),
	}
}

func (j *outcomeJSON) toOutcome() (Outcome, error) {
	o := Outcome{Local: j.Local, X: j.X, Rows: convert(j.Rows, func(r rowJSON) RowOutcome {
		return RowOutcome{Name: r.Name, Equality: r.Equality, Use: float64(r.Use), Bound: float64(r.Bound), Price: float64(r.Price)}
	})}
	o.Constraints, o.OwnMultipliers = constraintsFromJSON(j.Constraints), j.OwnMultipliers
	rest := o.X
	for i, p := range j.Players {
		if p.Size < 0 || p.Size > len(rest) || len(p.Variables) > 0 && len(p.Variables) != p.Size {
			return Outcome{}, fmt.Errorf("the size of player %d does not fit x or its variables", i+1)
		}
		player := PlayerOutcome{Name: p.Name, Variables: p.Variables, X: rest[:p.Size], Cost: float64(p.Cost), Gain: math.NaN()}
		player.Maximises, player.Constraints = p.Payoff != nil, constraintsFromJSON(p.Constraints)
		if p.Gain.verified {
			player.Gain = float64(p.Gain.number)
		}
		o.Players, rest = append(o.Players, player), rest[p.Size:]
	}
	return o, nil
}
