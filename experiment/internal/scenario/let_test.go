package scenario

import (
	"math"
	"strings"
	"testing"
)

const family = `game:
  type: formula
  let:
    N: 0x2
    third: 2.e0/6
    rate: rate.csv
    cost: {file: costs.csv, column: linear}
    W: [[1, third], [0, 2*N]]
    S: {rows: 2, columns: 2, entries: [[1, 2, 5]]}
    load[t]: sum(x[i, t] for i in 1..N)
  players:
    - for: i in 1..N
      name: Car {i}
      variables: x[i, t] for t in 1..2
      lower: [null, -third]
      upper: rate[i]
      l1: 0.5
      budget: {max: "rate[i] + S[1, i]"}
      payoff: -sum(W[i, t] * x[i, t]^2 + cost[i] * x[i, t] for t in 1..2)
  constraints: load[t] <= 1 for t in 1..2
`

var familyFiles = []string{"rate.csv", "rate\n3,5\n2,25\n", "costs.csv", "car,linear\nA,3\nB,4\n"}

func TestIndexedFormulaKeys(t *testing.T) {
	game := build(t, family, familyFiles...).Game
	second := game.Players[1]
	equal(t, "name", second.Name, "Car 2")
	equal(t, "lower", second.Set.Lower, []float64{math.Inf(-1), -1.0 / 3})
	equal(t, "upper", second.Set.Upper, []float64{2.25, 2.25})
	equal(t, "budget", second.Set.Constraints[0].Max, 7.25)
	equal(t, "q", game.Linear.Q, []float64{3, 3, 4, 4})
	equal(t, "rows", len(game.Rows), 2)
}

func TestSetReachesIntoLet(t *testing.T) {
	s, err := openAndBuild(folderWith(t, append([]string{"s.yaml", family}, familyFiles...)...),
		"game.let.N", "1", "game.let.rate[1]", "9", "game.let.W[1, 2]", "7", "game.let.load[t]", "2 * x[1, t]")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "players", len(s.Game.Players), 1)
	equal(t, "upper", s.Game.Players[0].Set.Upper, []float64{9, 9})
	equal(t, "M", s.Game.Linear.M[1].Value, 14)
	equal(t, "A", s.Game.Players[0].A[0].Value, 2)
}

func TestBadFormulaKeysAreNamedWithTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"[0, 2*N]", "[0]", "s.yaml:8: game.let.W[2]: has 1 entries, and the first row has 2"},
		{"[[1, third], [0, 2*N]]", "[]", "s.yaml:8: game.let.W: is an empty list"},
		{"2*N]", "2*M]", "s.yaml:8: game.let.W"},
		{"sum(x[i, t] for", "sum(y[i, t] for", "s.yaml:10: game.let.load[t]"},
		{"upper: rate[i]", "upper: rate[i + 1]", "s.yaml:16: game.players[1].upper"},
		{"rate: rate.csv", "rate: rates.csv", "s.yaml:6: game.let.rate.file"},
	} {
		_, err := openAndBuild(folderWith(t, append([]string{"s.yaml", strings.Replace(family, c[0], c[1], 1)}, familyFiles...)...))
		refuses(t, err, c[2])
	}
}
