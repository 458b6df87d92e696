package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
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

func (n Nodes) has(name string) bool {
	_, ok := n.Named(name)
	return ok
}

// ReadEdges reads an edge list as NetworkX writes it, and returns each edge's
// line too. Labels are names, or numbers that count from 0 if one is 0 and
// otherwise from 1.
func ReadEdges(file File, options Options, nodes Nodes) ([]topology.Edge, []int, error) {
	if file.array != nil || isOctave(file.Text) {
		array, err := ReadArray(file, options)
		if err != nil {
			return nil, nil, err
		}
		if len(array.Shape) != 2 || array.Shape[1] < 2 || array.Shape[1] > 3 {
			return nil, nil, text.Errorf(file.Name, 0, "is %s, and needs a row for each edge: two players and an optional weight", array.describe())
		}
		file.Text, file.cells, options.Header = "", array.rows(), No
	}
	var weights map[int]string
	file.Text, weights = withoutAttributes(file.Text)
	s, err := readSheet(file, options, 2*limits.Edges, nodes.has)
	if err != nil {
		return nil, nil, err
	}
	if err := s.trimToEdges(nodes); err != nil {
		return nil, nil, err
	}
	notation := s.notation()
	for _, r := range s.rows {
		notation.observe(r.cell(2))
	}
	resolve := s.labelReader(nodes)
	if len(s.rows) > limits.Edges {
		return nil, nil, s.errorf(0, "has %d edges, and the limit is %d", len(s.rows), limits.Edges)
	}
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
		edge.Weight, lines[k] = 1, int(r.line)
		if weight, given := weights[int(r.line)]; given {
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
	s.dropRowNames()
	if edgeColumns(s.rows[0]) == nil && s.startsWithEdgeHeader(nodes) {
		if s.rows = s.rows[1:]; len(s.rows) == 0 {
			return s.errorf(0, "has no rows below its header")
		}
	}
	named := nodes.has
	first := slices.IndexFunc(s.rows, func(r row) bool {
		// An edge with another delimiter than the rest is no title either.
		word := r.cell(0)[:strings.IndexAny(r.cell(0)+" ", " \t,;")]
		return named(r.cell(0)) || named(r.cell(1)) || named(word) || text.IsNumber(word) || text.IsNumber(r.cell(1)) && len(r.cells) <= 3 && s.Delimiter != ' '
	})
	for k, r := range s.rows[:min(len(s.rows), longestPreamble)] {
		if columns := edgeColumns(r); len(columns) >= 2 && (first < 0 || k < first) {
			return s.keepColumns(k, columns)
		}
	}
	first = max(first, 0)
	if first > 0 && !text.IsNumber(s.rows[first].cell(0)) {
		if above := s.rows[first-1]; len(above.cells) == 2 || len(above.cells) == 3 && isNumberLike(above.cells[2]) {
			first--
		}
	}
	s.rows = s.rows[first:]
	return nil
}

var indexHeading = regexp.MustCompile(`^(?i:|#|index|id|row|row\.?names|unnamed: 0|\.\.\.1)$`)

// dropRowNames removes the first column if it numbers or names the rows, as R and pandas write it.
func (s *sheet) dropRowNames() {
	header := slices.IndexFunc(s.rows[:min(len(s.rows), longestPreamble)], func(r row) bool { return len(r.cells) > 2 })
	if !s.rowNames && (header < 0 || !indexHeading.MatchString(s.rows[header].cells[0]) || s.rows[header].hasNumber() && !s.rows[header].isIndexHeader()) {
		return
	}
	if !s.rowNames {
		s.rows, s.Header = s.rows[header:], Yes
	}
	for i := range s.rows {
		if r := &s.rows[i]; len(r.cells) > 1 {
			r.cells = r.cells[1:]
		}
	}
}

// startsWithEdgeHeader tells whether a first row 0,1 is the header of pandas, or an edge.
func (s *sheet) startsWithEdgeHeader(nodes Nodes) bool {
	top := s.rows[0]
	if s.Header != Open || s.Delimiter == ' ' || len(top.cells) < 2 || len(s.rows) == 1 || !countsFrom(top.cells, 0) {
		return s.Header == Yes
	}
	// The other rows settle it if they have names or a player N, or lack player 0.
	hasZero := false
	for _, r := range s.rows[1:] {
		for _, label := range r.cells[:min(len(r.cells), 2)] {
			number, err := text.Number(label)
			if (err != nil || number >= float64(nodes.Count)) && !nodes.has("0") {
				return true
			}
			hasZero = hasZero || number == 0
		}
	}
	if hasZero {
		s.warn(top.line, "the first row was read as the edge from 0 to 1, but may be a header as pandas writes one; add header: true beside the file if it is, or header: false if not")
	}
	return false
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
		if len(columns) == 2 && !slices.Contains(columns, i) && heading != "" && !asideColumn.MatchString(heading) && isNumberLike(s.rows[0].cell(i)) {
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
