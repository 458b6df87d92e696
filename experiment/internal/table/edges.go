package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/topology"
)

var (
	weightAttribute = regexp.MustCompile(`['"]+(?i:weight)['"]+\s*:\s*(?:np\.\w+\()?['"]*([^,})'"\s]*)`)
	endHeading      = regexp.MustCompile(`^(?i:source|target|from|to|[ijuv]|src|dst|(node|player|firm|end)[ _]?[12ab])$`)
	weightHeading   = regexp.MustCompile(`^(?i:weights?|w)$`)
	trailingComment = regexp.MustCompile(`\s#(\s.*|\D.*)?$`)
)

// Nodes is who an edge list may name.
type Nodes struct {
	Count int
	// Named finds a player by name, counting from 0. Names are for suggestions.
	Named func(name string) (int, bool)
	Names []string
}

// ReadEdges reads an edge list as NetworkX writes it, and returns each edge's
// line too. Labels are names, or numbers that count from 0 if one is 0 and
// otherwise from 1.
func ReadEdges(file text.File, options Options, nodes Nodes) ([]topology.Edge, []int, error) {
	var weights map[int]string
	file.Text, weights = withoutAttributes(file.Text)
	s, err := readSheet(file, options)
	if err != nil {
		return nil, nil, err
	}
	if err := s.trimToEdges(nodes); err != nil {
		return nil, nil, err
	}
	notation := s.notation(options)
	for _, r := range s.rows {
		notation.observe(r.cell(2))
	}
	resolve := s.labelReader(nodes)
	edges, lines := make([]topology.Edge, len(s.rows)), make([]int, len(s.rows))
	for k, r := range s.rows {
		edge := &edges[k]
		if len(r.cells) < 2 || len(r.cells) > 3 {
			return nil, nil, s.errorf(r.line, "an edge is two players and an optional weight, and this line has %d fields; put a name with spaces in quotes", len(r.cells))
		}
		if edge.I, err = resolve(r, 0); err != nil {
			return nil, nil, err
		}
		if edge.J, err = resolve(r, 1); err != nil {
			return nil, nil, err
		}
		edge.Weight, lines[k] = 1, r.line
		if weight, given := weights[r.line]; given {
			edge.Weight, err = text.Number(weight)
		} else if len(r.cells) == 3 {
			edge.Weight, err = notation.number(r.cells[2])
		}
		if err != nil {
			return nil, nil, s.errorf(r.line, "weight: %w", err)
		}
	}
	return edges, lines, nil
}

// withoutAttributes cuts comments and Python dictionaries from the ends of the
// lines, and returns the weights in those by line.
func withoutAttributes(source string) (string, map[int]string) {
	if !strings.ContainsAny(source, "{#") {
		return source, nil
	}
	var kept strings.Builder
	weights, number := make(map[int]string), 0
	for line := range strings.Lines(source) {
		number++
		line, attributes, found := strings.Cut(strings.TrimSuffix(line, "\n"), "{")
		if strings.Contains(line, "#") {
			uncommented := trailingComment.ReplaceAllString(line, "")
			line, found = uncommented, found && uncommented == line
		}
		if found {
			line = strings.TrimRight(strings.TrimSuffix(line, `"`), " \t,;")
			if weight := weightAttribute.FindStringSubmatch(attributes); weight != nil {
				weights[number] = weight[1]
			}
		}
		kept.WriteString(line + "\n")
	}
	return kept.String(), weights
}

// trimToEdges drops the title and header. A row that may be an edge between two
// misspelt names stays, to be refused.
func (s *sheet) trimToEdges(nodes Nodes) error {
	named := func(cell string) bool { _, ok := nodes.Named(cell); return ok }
	first := slices.IndexFunc(s.rows, func(r row) bool {
		// An edge with another delimiter than the rest is no title either.
		word := r.cell(0)[:strings.IndexAny(r.cell(0)+" ", " \t,;")]
		return named(r.cell(0)) || named(r.cell(1)) || named(word) || isNumber(word) || isNumber(r.cell(1)) && len(r.cells) <= 3 && s.delimiter != ' '
	})
	for k, r := range s.rows[:min(len(s.rows), longestPreamble)] {
		if columns := edgeColumns(r); len(columns) >= 2 && (first < 0 || k < first) {
			return s.keepColumns(k, columns)
		}
	}
	first = max(first, 0)
	if first > 0 && !isNumber(s.rows[first].cell(0)) {
		if above := s.rows[first-1]; len(above.cells) == 2 || len(above.cells) == 3 && numberLike.MatchString(above.cells[2]) {
			first--
		}
	}
	s.rows = s.rows[first:]
	return nil
}

// edgeColumns returns the columns of the two ends and of any weight, if r is a header.
func edgeColumns(r row) []int {
	var columns []int
	for i, heading := range r.cells {
		if endHeading.MatchString(heading) {
			columns = append(columns, i)
		}
	}
	if len(columns) != 2 {
		return nil
	}
	if i := slices.IndexFunc(r.cells, func(heading string) bool { return weightHeading.MatchString(withoutUnit(heading)) }); i >= 0 {
		columns = append(columns, i)
	}
	return columns
}

// keepColumns reduces the rows below a header to the given columns.
func (s *sheet) keepColumns(at int, columns []int) error {
	header := s.rows[at]
	if s.rows = s.rows[at+1:]; len(s.rows) == 0 {
		return s.errorf(header.line, "has no rows below its header")
	}
	for i, heading := range header.cells {
		// Without a weight column, numbers under another heading may have been meant as weights.
		if len(columns) == 2 && !slices.Contains(columns, i) && heading != "" && !asideColumn.MatchString(heading) && numberLike.MatchString(s.rows[0].cell(i)) {
			return s.errorf(header.line, "the column %s holds numbers; head it weight, or delete it", input.Label(heading))
		}
	}
	if err := s.checkWidths(header, s.rows); err != nil {
		return err
	}
	for k, r := range s.rows {
		cells := []string{r.cell(columns[0]), r.cell(columns[1])}
		if len(columns) == 3 && r.cell(columns[2]) != "" {
			cells = append(cells, r.cell(columns[2]))
		}
		s.rows[k].cells = cells
	}
	return nil
}

// labelReader returns the function that finds the player at one end of an edge.
func (s *sheet) labelReader(nodes Nodes) func(r row, end int) (int, error) {
	base, allNamed, allNumbers := 1, true, true
	for _, r := range s.rows {
		for _, label := range r.cells[:min(len(r.cells), 2)] {
			_, named := nodes.Named(label)
			number, err := text.Number(label)
			allNamed, allNumbers = allNamed && named, allNumbers && err == nil
			if err == nil && number == 0 {
				base = 0
			}
		}
	}
	return func(r row, end int) (int, error) {
		label := r.cells[end]
		if player, named := nodes.Named(label); named && (allNamed || !allNumbers) {
			return player, nil
		}
		number, err := text.Number(label)
		if err != nil {
			return 0, s.errorf(r.line, "no player is named %s%s", input.Quote(label), input.Suggest(label, nodes.Names))
		}
		if player := int(number) - base; float64(player+base) == number && player >= 0 && player < nodes.Count {
			return player, nil
		}
		return 0, s.errorf(r.line, "there is no player %s: this file counts from %d, and the game has %d players", input.Label(label), base, nodes.Count)
	}
}
