package scenario

import (
	"fmt"
	"strings"
	"testing"
)

func TestChangesGiveWhatIsInForce(t *testing.T) {
	s := build(t, trio+`changes:
  - {at: 30, join: [Cy, Ann]}
  - {at: 10, set: {game.q: q.csv, game.players.Ann.upper: 9}}
  - {at: 10, leave: [1, Cy]}
  - {at: 40, set: {graph: complete}, name: storm}
  - {at: 50, set: {game.q.2: 7}}
  - {at: 60, set: {game.q.2: 7}}`, "q.csv", "1\n2\n3\n")
	var summary []string
	for _, c := range s.Changes {
		summary = append(summary, fmt.Sprint(c.Key, " ", c.At, " ", c.Name, " ", c.Game.Linear.Q, c.Game.Players[0].Set.Upper, c.Graph.EdgeCount(), c.Away))
	}
	equal(t, "changes", summary, []string{
		"changes[2] 10 q = q.csv and players.Ann.upper = 9 [1 2 3] [9] 2 []",
		"changes[3] 10 Ann and Cy leave [1 2 3] [9] 2 [true false true]",
		"changes[1] 30 Ann and Cy join [1 2 3] [9] 2 []",
		"changes[4] 40 storm [1 2 3] [9] 3 []",
		"changes[5] 50 q.2 = 7 [1 7 3] [9] 3 []",
		"changes[6] 60 q.2 = 7 [1 7 3] [9] 3 []",
	})
	equal(t, "the first game", s.Game.Linear.Q, []float64{0, 0, 0})
	if s.Changes[3].Game != s.Changes[0].Game || s.Changes[2].Graph != s.Graph {
		t.Error("what a change does not set was built again")
	}
}

func TestChangesReachTablesAndAreStoredShort(t *testing.T) {
	s := build(t, chargingTables+"\nclock: {}\nchanges: [{at: 1.5s, set: {game.slots.*.slope: 4}}, {at: 2, set: {game.players.B.upper: 3}}]",
		"m.csv", marketsTable, "p.csv", "name,upper\nA,1\nB,2")
	equal(t, "time", s.Changes[0].At, 1.5)
	equal(t, "upper", s.Changes[1].Game.Players[1].Set.Upper, []float64{3, 3, 3})
	if want := `"set": {"game.players.2.upper": 3}`; !strings.Contains(string(resolved(t, s)), want) {
		t.Errorf("%s is not in\n%s", want, resolved(t, s))
	}
}

func TestBadChangesAreNamed(t *testing.T) {
	for entry, want := range map[string]string{
		"{at: 1, set: {game.A: [1, 1, 1], game.b: 1}}": "s.yaml:7: changes[2].set: alters the number of shared rows from 0 to 1",
		"{at: 1, set: {game: charging}}":               "s.yaml:7: changes[2].set: alters the number of players",
		"{at: 1, set: {game.q: [1, 2]}}":               "s.yaml:7: changes[2].set: game.q: has 2 entries",
		"{at: 1, set: {game.players.1.lower: 5}}":      "s.yaml:7: changes[2].set: game.players[1].lower: the lower bound 5 is above",
		"{at: 1, set: {game.players.9.lower: 5}}":      "s.yaml:7: changes[2].set: game.players is a list of 3",
		"{at: 1, set: {game.qq: 5}}":                   "changes[2].set: game.qq: unknown key; did you mean q?",
		"{at: 1, set: {graph: {edges: [[1, 2]]}}}":     "s.yaml:7: changes[2].set: graph: is disconnected",
		"{at: 1, set: {delay.max: 2}}":                 "only keys under game or graph",
		"{at: 1, set: {}}":                             "changes[2].set: needs at least one key",
		"{at: 1, leave: [Bob]}":                        "s.yaml:7: changes[2].leave: player 2 is already away",
		"{at: 1, join: [1]}":                           "changes[2].join: player 1 is not away",
		"{at: 1, leave: [1, 3]}":                       "leaves no player",
		"{at: 1, leave: [1, Ann]}":                     "lists player 1 twice",
		"{at: 1, leave: 1, join: 2}":                   "has both leave and join",
		"{at: 1}":                                      "changes[2]: needs one of set, leave and join",
		"{leave: 1}":                                   "changes[2].at: is missing",
		"{at: 2.5, leave: 1}":                          "must be a whole number",
		"{at: 5s, leave: 1}":                           "counts steps, since there is no clock",
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", trio+"changes:\n  - {at: 0, leave: 2}\n  - "+entry))
		refuses(t, err, want)
	}
}

func TestSetReachesIntoAChange(t *testing.T) {
	s, err := openAndBuild(folderWith(t, "s.yaml", trio+"changes: [{at: 1, set: {game.q: 1}}]"), "changes.1.set.game.q", "4", "changes.1.at", "9")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "q", s.Changes[0].Game.Linear.Q, []float64{4, 4, 4})
	equal(t, "at", s.Changes[0].At, 9)
}
