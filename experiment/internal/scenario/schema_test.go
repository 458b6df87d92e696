package scenario

import (
	"encoding/json"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/solvers"
)

var schemaPath = filepath.Join(cases.Root(), "docs", "scenario.schema.json")

type definition struct {
	Properties  map[string]definition `json:"properties"`
	Definitions map[string]definition `json:"$defs"`
	Enum        []string              `json:"enum"`
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// blockKeys gives the reader's keys by the name of their definition in the schema.
func blockKeys() map[string][]string {
	keys := map[string][]string{
		"": scenarioKeys, "preset": presetKeys, "affinePlayer": affinePlayerKeys, "firm": firmKeys, "agent": agentKeys,
		"formulaPlayer": formulaPlayerKeys, "budget": budgetKeys, "local": localKeys, "market": marketKeys,
		"noises": noiseKeys, "noise": noiseTypes.keys(), "random": randomTypes.keys(), "sparseMatrix": sparseKeys,
		"edgeFile": fileKeys, "matrixFile": matrixFileKeys, "vectorFile": vectorFileKeys, "tableFile": tableFileKeys,
		"graph": graphTypes.keys(), "solver": solverKeys, "steps": stepKeys, "batch": batchKeys,
		"activation": activationTypes.keys(), "delay": delayTypes.keys(), "clock": clockKeys, "duration": durationTypes.keys(),
		"faults": faultKeys, "link": linkKeys, "partition": partitionKeys, "pause": pauseKeys,
		"stop": stopKeys, "sweep": sweepKeys, "case": caseKeys,
	}
	for _, name := range gameTypes.names() {
		keys[name] = gameTypes.keysOf(name)
	}
	return keys
}

func sorted(words []string) []string { return slices.Sorted(slices.Values(words)) }

func TestSchemaHasTheReadersKeysAndChoices(t *testing.T) {
	var schema definition
	if err := json.Unmarshal(readFile(t, schemaPath), &schema); err != nil {
		t.Fatal(err)
	}
	blocks, keys := schema.Definitions, blockKeys()
	blocks[""] = definition{Properties: schema.Properties}
	for name, block := range blocks {
		equal(t, "keys of "+name, slices.Sorted(maps.Keys(block.Properties)), sorted(keys[name]))
		delete(keys, name)
	}
	equal(t, "blocks without a definition", len(keys), 0)
	for key, choices := range map[[2]string][]string{
		{"preset", "preset"}: games.PresetNames(), {"solver", "name"}: solvers.Names(), {"graph", "type"}: graphTypes.names(),
		{"activation", "type"}: activationTypes.names(), {"delay", "type"}: delayTypes.names(),
		{"noise", "type"}: noiseTypes.names(), {"random", "type"}: randomTypes.names(),
		{"stop", "require"}: stopRequirements, {"duration", "type"}: append(durationTypes.names(), "log-normal"),
	} {
		equal(t, key[0]+"."+key[1], sorted(blocks[key[0]].Properties[key[1]].Enum), sorted(choices))
	}
}

func TestManualNamesEveryKey(t *testing.T) {
	var manual string
	for _, page := range []string{"scenarios.md", "data-files.md"} {
		manual += string(readFile(t, filepath.Join(cases.Root(), "docs", page)))
	}
	for block, keys := range blockKeys() {
		for _, key := range keys {
			if !strings.Contains(manual, "`"+key+"`") && !strings.Contains(manual, "."+key+"`") {
				t.Errorf("the manual lacks the key %s of %s", key, block)
			}
		}
	}
}

// asJSON gives a node the types that an editor would.
func asJSON(n *tree.Node) any {
	switch n.Kind {
	case tree.List:
		list := make([]any, len(n.Items()))
		for i := range list {
			list[i] = asJSON(&n.Items()[i])
		}
		return list
	case tree.Map:
		object := make(map[string]any)
		for i, key := range n.Keys() {
			object[key] = asJSON(&n.Items()[i])
		}
		return object
	case tree.Null:
		return nil
	}
	if x, err := text.Number(n.Text); err == nil && !math.IsInf(x, 0) {
		return x
	}
	if n.Text == "true" || n.Text == "false" {
		return n.Text == "true"
	}
	return n.Text
}

func examplePaths(t *testing.T) []string {
	var paths []string
	err := filepath.WalkDir(filepath.Join(cases.Root(), "examples"), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.Name() == "monitoring":
			// Its YAML configures other programs.
			return fs.SkipDir
		case filepath.Ext(path) == ".yaml":
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestSchemaAcceptsScenariosAndRefusesMistakes(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(source []byte) error {
		d, err := Parse("s", source)
		if err != nil {
			t.Fatal(err)
		}
		return schema.Validate(asJSON(&d.root))
	}
	for _, path := range slices.Concat(casePaths(t), examplePaths(t)) {
		if err := validate(readFile(t, path)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	for _, source := range samples {
		for _, form := range [][]byte{[]byte(source), resolved(t, build(t, source))} {
			if err := validate(form); err != nil {
				t.Errorf("%v in\n%s", err, form)
			}
		}
	}
	for _, source := range []string{"seed: 1", "game: nash", "game: charging\ndelay: {maxx: 3}", "game: charging\nstop: {max_steps: 1.5}"} {
		if validate([]byte(source)) == nil {
			t.Errorf("the schema accepts %q", source)
		}
	}
}
