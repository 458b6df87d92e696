package sweep

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/input"
)

// Blame names the cell in which an error arose.
func (g *Grid) Blame(cell int, err error) error {
	label := g.Label(cell)
	if label == "" {
		return err
	}
	var bad *input.Error
	if errors.As(err, &bad) && bad.File == "--set" {
		// A cell's values enter the document as those of --set do, but need not come from it.
		err = &input.Error{Key: bad.Key, Cause: bad.Cause}
	}
	return fmt.Errorf("in the cell with %s: %w", label, err)
}

// cause strips an input error of its place.
func cause(err error) error {
	var bad *input.Error
	if errors.As(err, &bad) {
		return bad.Cause
	}
	return err
}

var numerals = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)

// kindOf is equal for remarks that differ only in their numbers, as those of two seeds do.
func kindOf(remark string) string { return numerals.ReplaceAllLiteralString(remark, "#") }

// remarks gathers what many cells or runs have to say, each kind once.
type remarks struct {
	kinds map[string]*remark
	list  []*remark
}

type remark struct {
	// text is that of the first source to make the remark.
	text               string
	first, last, count int
}

func (r *remarks) add(source int, texts []string) {
	for _, text := range texts {
		kind := kindOf(text)
		if known := r.kinds[kind]; known == nil {
			if r.kinds == nil {
				r.kinds = make(map[string]*remark)
			}
			r.kinds[kind] = &remark{text: cell.Printable(text), first: source, last: source, count: 1}
			r.list = append(r.list, r.kinds[kind])
		} else if known.last != source {
			known.last = source
			known.count++
		}
	}
}

// Remarks returns a line for each kind of remark among those of each cell, and
// a filter that drops those kinds from what a run says later.
func (g *Grid) Remarks(ofCell [][]string) (lines []string, unsaid func([]string) []string) {
	var all remarks
	for cell, texts := range ofCell {
		all.add(cell, texts)
	}
	for _, r := range all.list {
		if r.count < len(ofCell) || len(ofCell) > 1 && kindOf(r.text) != r.text {
			r.text += fmt.Sprintf(" [%d of %d cells; first: %s]", r.count, len(ofCell), g.Label(r.first))
		}
		lines = append(lines, r.text)
	}
	return lines, func(texts []string) (fresh []string) {
		for _, text := range texts {
			if all.kinds[kindOf(text)] == nil {
				fresh = append(fresh, text)
			}
		}
		return fresh
	}
}

// LateRemarks returns a line for each kind of remark that came up only in the runs.
func (r *Results) LateRemarks() []string {
	var all remarks
	for run, record := range r.records {
		if record != nil {
			all.add(run, record.Remarks)
		}
	}
	var lines []string
	for _, found := range all.list {
		lines = append(lines, fmt.Sprintf("%s [%d of %d runs; first: run %d]", found.text, found.count, len(r.records), found.first+1))
	}
	return lines
}
