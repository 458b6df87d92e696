package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/triplet"
)

var (
	octaveVariable = regexp.MustCompile(`(?m)^[#%] name: .*\n[#%] type: (?:global )?(.*?) *$`)
	octaveKeyword  = regexp.MustCompile(`^[#%] (rows|columns|nnz|ndims): *(\S+)$`)
	octaveWhole    = regexp.MustCompile(`^(u?int\d+|float|bool) `)
)

// isOctave recognises what Octave's save writes by default. Its numbers mean
// nothing without the comments above them.
func isOctave(source string) bool { return octaveVariable.MatchString(source[:min(len(source), 4096)]) }

// octaveValue is one saved variable.
type octaveValue struct {
	kind    string
	sizes   map[string]int
	numbers []float64
}

func readOctave(file File) (Matrix, error) {
	at := octaveVariable.FindStringSubmatchIndex(file.Text)
	v := octaveValue{kind: octaveWhole.ReplaceAllString(file.Text[at[2]:at[3]], ""), sizes: make(map[string]int)}
	first := text.LineAt(file.Text, at[2])
	if !slices.Contains([]string{"scalar", "bool", "matrix", "diagonal matrix", "sparse matrix", "sparse bool matrix", "range", "double_range"}, v.kind) {
		return Matrix{}, text.Errorf(file.Name, first, "cannot read Octave's type %s; save a real matrix, such as full(x)", input.Quote(v.kind))
	}
	if _, cells, _ := countCells(file.Text, ' '); cells > limits.Values {
		return Matrix{}, tooMany(file.Name, limits.Values)
	}
	number := first
	for line := range strings.Lines(file.Text[at[1]:]) {
		if err := v.readLine(strings.TrimSpace(line)); err != nil {
			return Matrix{}, text.Errorf(file.Name, number, "%w", err)
		}
		number++
	}
	m, err := v.matrix()
	if err != nil {
		return Matrix{}, text.Errorf(file.Name, first, "%w", err)
	}
	m.Entries = triplet.Nonzeros(m.Entries, triplet.ByRow)
	return m, nil
}

func (v *octaveValue) readLine(line string) error {
	if !startsComment(line) {
		for word := range strings.FieldsSeq(line) {
			x, err := text.Number(word)
			if err != nil {
				return err
			}
			v.numbers = append(v.numbers, x)
		}
		return nil
	}
	if strings.HasPrefix(line[1:], " name: ") {
		return errors.New("a second variable starts here; save each to its own file")
	}
	if keyword := octaveKeyword.FindStringSubmatch(line); keyword != nil {
		size, err := strconv.Atoi(keyword[2])
		if err != nil || size < 0 || size > limits.Values {
			return fmt.Errorf("%s must be from 0 to the limit of %d, not %s", keyword[1], limits.Values, input.Label(keyword[2]))
		}
		v.sizes[keyword[1]] = size
	}
	return nil
}

func (v *octaveValue) matrix() (Matrix, error) {
	m, numbers := Matrix{Rows: v.sizes["rows"], Columns: v.sizes["columns"]}, v.numbers
	// place gives the row and column of the k-th number, of which there must be count.
	count, place := m.Rows*m.Columns, func(k int) (int, int) { return k / m.Columns, k % m.Columns }
	switch dimensions, byColumn := v.sizes["ndims"]; {
	case strings.HasSuffix(v.kind, "range"):
		return octaveRange(numbers)
	case strings.HasPrefix(v.kind, "sparse"):
		return m, v.addTriples(&m)
	case v.kind == "diagonal matrix":
		count, place = min(m.Rows, m.Columns), func(k int) (int, int) { return k, k }
	case v.kind != "matrix":
		m.Rows, m.Columns, count = 1, 1, 1
	case byColumn && (dimensions != 2 || len(numbers) < 2 || !isIndex(numbers[0], len(numbers)) || !isIndex(numbers[1], len(numbers))):
		return Matrix{}, errors.New("is not an array of two dimensions; reshape it, or save it as .npy")
	case byColumn:
		m.Rows, m.Columns, numbers = int(numbers[0]), int(numbers[1]), numbers[2:]
		count, place = m.Rows*m.Columns, func(k int) (int, int) { return k % m.Rows, k / m.Rows }
	}
	if len(numbers) != count {
		return Matrix{}, fmt.Errorf("holds %d numbers, and its size calls for %d", len(numbers), count)
	}
	for k, x := range numbers {
		if row, column := place(k); x != 0 {
			m.Entries = append(m.Entries, games.Entry{Row: int32(row), Col: int32(column), Value: x})
		}
	}
	return m, nil
}

func isIndex(x float64, most int) bool { return x >= 1 && x <= float64(most) && x == math.Trunc(x) }

func (v *octaveValue) addTriples(m *Matrix) error {
	if len(v.numbers) != 3*v.sizes["nnz"] {
		return fmt.Errorf("holds %d numbers, and its %d entries call for three each", len(v.numbers), v.sizes["nnz"])
	}
	for triple := range slices.Chunk(v.numbers, 3) {
		if !isIndex(triple[0], m.Rows) || !isIndex(triple[1], m.Columns) {
			return fmt.Errorf("the entry (%g, %g) is outside the matrix of %d by %d", triple[0], triple[1], m.Rows, m.Columns)
		}
		m.Entries = append(m.Entries, games.Entry{Row: int32(triple[0]) - 1, Col: int32(triple[1]) - 1, Value: triple[2]})
	}
	return nil
}

// octaveRange spells out base:increment:limit, which is saved as base, limit and increment.
func octaveRange(numbers []float64) (Matrix, error) {
	if len(numbers) != 3 || numbers[2] == 0 {
		return Matrix{}, errors.New("is not a range of a base, a limit and an increment other than 0; save full(x)")
	}
	base, limit, increment := numbers[0], numbers[1], numbers[2]
	// The limit counts if rounding alone keeps the last step from reaching it, as in 0:0.1:0.3.
	const rounding = 4e-16
	steps := math.Floor((limit-base)/increment + rounding*(math.Abs(base)+math.Abs(limit))/math.Abs(increment))
	if !(steps >= 0 && steps < limits.Values) {
		return Matrix{}, fmt.Errorf("must be a range of 1 to %d values, which is the limit", limits.Values)
	}
	values := make([]float64, int(steps)+1)
	for k := range values {
		values[k] = min(max(base+float64(float64(k)*increment), min(base, limit)), max(base, limit))
	}
	return Array{Shape: []int{len(values)}, Values: values}.matrix(), nil
}
