package experiment

import (
	"fmt"
	"math"
)

type outcomeJSON struct {
	X       numbers      `json:"x"`
	Players []playerJSON `json:"players"`
	Rows    []rowJSON    `json:"rows"`
}

type playerJSON struct {
	Name      string   `json:"name,omitempty"`
	Variables []string `json:"variables,omitempty"`
	Size      int      `json:"size"`
	Cost      number   `json:"cost"`
	Gain      *number  `json:"gain,omitempty"`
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
		X: o.X,
		Players: convert(o.Players, func(p PlayerOutcome) playerJSON {
			player := playerJSON{Name: p.Name, Variables: p.Variables, Size: len(p.X), Cost: number(p.Cost)}
			if !math.IsNaN(p.Gain) {
				// An unbounded gain must not read as one that was not verified.
				player.Gain = new(number(min(p.Gain, math.MaxFloat64)))
			}
			return player
		}),
		Rows: convert(o.Rows, func(r RowOutcome) rowJSON {
			return rowJSON{Name: r.Name, Equality: r.Equality, Use: number(r.Use), Bound: number(r.Bound), Price: number(r.Price)}
		}),
	}
}

func (j *outcomeJSON) toOutcome() (Outcome, error) {
	o := Outcome{X: j.X, Rows: convert(j.Rows, func(r rowJSON) RowOutcome {
		return RowOutcome{Name: r.Name, Equality: r.Equality, Use: float64(r.Use), Bound: float64(r.Bound), Price: float64(r.Price)}
	})}
	rest := o.X
	for i, p := range j.Players {
		if p.Size < 0 || p.Size > len(rest) || len(p.Variables) > 0 && len(p.Variables) != p.Size {
			return Outcome{}, fmt.Errorf("the size of player %d does not fit x or its variables", i+1)
		}
		player := PlayerOutcome{Name: p.Name, Variables: p.Variables, X: rest[:p.Size], Cost: float64(p.Cost), Gain: math.NaN()}
		if p.Gain != nil {
			player.Gain = float64(*p.Gain)
		}
		o.Players, rest = append(o.Players, player), rest[p.Size:]
	}
	return o, nil
}
