package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/internal/cell"
)

// Source is the scenario of a sweep, as it was given.
type Source struct {
	// Text is YAML, whose sweep block has the whole grid.
	Text []byte
	// Files maps each file that the text names to its path.
	Files map[string]string
}

// Source returns the plan's scenario. Files has only those that some run has been built from.
func (p *Plan) Source() (Source, error) {
	var vary, cases, seeds []string
	for _, axis := range p.axes {
		var values []string
		for _, value := range axis.Values {
			flow, err := flowOf(value)
			if err != nil {
				return Source{}, err
			}
			values = append(values, flow)
		}
		vary = append(vary, fmt.Sprintf("%q: [%s]", axis.Key, strings.Join(values, ", ")))
	}
	for _, c := range p.cases {
		var settings []string
		for _, setting := range c.Set {
			settings = append(settings, fmt.Sprintf("%q: %s", setting.Key, setting.Value))
		}
		cases = append(cases, fmt.Sprintf("{name: %q, set: {%s}}", c.Name, strings.Join(settings, ", ")))
	}
	for _, seed := range p.Seeds {
		seeds = append(seeds, strconv.FormatUint(seed, 10))
	}
	document := p.document.Clone()
	block := fmt.Sprintf("{cases: [%s], vary: {%s}, seeds: [%s]}", strings.Join(cases, ", "), strings.Join(vary, ", "), strings.Join(seeds, ", "))
	if err := document.Set("sweep", block); err != nil {
		return Source{}, err
	}
	return Source{Text: document.Text(), Files: document.Files()}, nil
}

// ownNames are those at the top of a sweep's folder that no data file may take.
var ownNames = []string{
	manifestFile, journalFile, runsFile, summaryFile, decisionsFile, stepSizesFile, sourceFile, traceFolder, "charts", "report.html",
}

// WriteSource stores the scenario, and copies its files to where it will find them.
// A comment at its head lists those that lie outside its own folder.
func (s *Store) WriteSource(source Source) error {
	head := "# The scenario of this sweep, with the settings and the grid of its command.\n"
	if s.Released {
		head += "# The sweep began in format 1, and ran by the defaults of that format.\n"
	}
	for _, name := range slices.Sorted(maps.Keys(source.Files)) {
		local := filepath.Clean(name)
		if file := filepath.Base(source.Files[name]); file != filepath.Base(local) {
			local = filepath.Join(local, file) // The name is that of a stored run's folder.
		}
		top, _, _ := strings.Cut(filepath.ToSlash(local), "/")
		if !filepath.IsLocal(local) || strings.HasPrefix(top, ".") || slices.Contains(ownNames, strings.ToLower(top)) {
			head += fmt.Sprintf("# This file is not copied here: %s\n", cell.Printable(source.Files[name]))
			continue
		}
		// A copy from an earlier attempt holds the same data, or the sweep would have been refused.
		if _, err := os.Lstat(s.path(local)); !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(s.path(local)), 0o777); err != nil {
			return err
		}
		if err := copyFile(source.Files[name], s.path(local)); err != nil {
			return err
		}
	}
	return folder.WriteBytes(s.path(sourceFile), append([]byte(head), source.Text...))
}
