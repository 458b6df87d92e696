package metrics_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/grafana/grafana-foundation-sdk/go/cog/plugins"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
)

type classicDashboard = dashboard.Dashboard //nolint:staticcheck // The provisioned file has the classic schema.

// strictly drops the empty list of errors with which a strict reader succeeds.
func strictly(err error) error {
	if err != nil && err.Error() == "" {
		return nil
	}
	return err
}

// checkSchema uses the types that Grafana generates from its published schemas.
// Their strict readers find unknown and missing fields, and Validate bad values.
func checkSchema(text string) (*classicDashboard, error) {
	var queries struct {
		Panels []struct{ Targets []json.RawMessage }
	}
	err := errors.Join(json.Unmarshal([]byte(text), &queries), strictly(new(classicDashboard).UnmarshalJSONStrict([]byte(text))))
	for _, panel := range queries.Panels {
		for _, target := range panel.Targets {
			err = errors.Join(err, strictly(new(prometheus.Dataquery).UnmarshalJSONStrict(target)))
		}
	}
	if err != nil {
		return nil, err
	}
	var board classicDashboard
	if err := json.Unmarshal([]byte(text), &board); err != nil {
		return nil, err
	}
	return &board, board.Validate()
}

func TestDashboardFollowsGrafanasSchema(t *testing.T) {
	plugins.RegisterDefaultPlugins()
	text := read(t, "..", "examples", "monitoring", "grafana", "dashboards", "gnesim.json")
	board, err := checkSchema(text)
	check(t, err)

	ids, covered := map[uint32]bool{}, map[[2]uint32]bool{}
	for _, entry := range board.Panels {
		panel := entry.Panel
		if ids[*panel.Id] {
			t.Errorf("two panels have the id %d", *panel.Id)
		}
		ids[*panel.Id] = true
		for cell := range panel.GridPos.W * panel.GridPos.H {
			place := [2]uint32{panel.GridPos.X + cell%panel.GridPos.W, panel.GridPos.Y + cell/panel.GridPos.W}
			if covered[place] || place[0] >= 24 {
				t.Fatalf("the panel %s covers another, or leaves the page", *panel.Title)
			}
			covered[place] = true
		}
	}
	// The check must reach the dashboard, a panel, its options and a query.
	for right, wrong := range map[string]string{
		`"refresh"`: `"refreshes"`, `"w": 9`: `"w": 25`, `"textMode"`: `"textModes"`, `"displayMode"`: `"display"`, `"expr"`: `"expression"`,
	} {
		if _, err := checkSchema(strings.Replace(text, right, wrong, 1)); err == nil {
			t.Errorf("%s passes for %s", wrong, right)
		}
	}
}
