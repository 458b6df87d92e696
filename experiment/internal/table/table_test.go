package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/topology"
)

// example is a file with its printed value, or with the start of its error.
type example struct {
	source, want string
	options      Options
	// warning is a part of the warning that it must get, or empty for none.
	warning string
}

func checkExamples[T any](t *testing.T, examples []example, read func(File, Options) (T, error)) {
	t.Helper()
	for _, e := range examples {
		warnings := ""
		value, err := read(File{File: text.File{Name: "f", Text: e.source}, Warn: func(n string) { warnings += n }}, e.options)
		got := fmt.Sprint(value)
		if err != nil {
			got = err.Error()
		}
		if err == nil && (!strings.Contains(warnings, e.warning) || e.warning == "" && warnings != "") {
			t.Errorf("%q: got the warnings %q, want %q", e.source, warnings, e.warning)
		}
		if !strings.HasPrefix(got, e.want) {
			t.Errorf("%q:\n got %s\nwant %s", e.source, got, e.want)
		}
	}
}

const (
	grid       = "{2 2 [{0 0 1234.5} {0 1 -2} {1 1 0.25}]}"
	octave     = "# Created by Octave 9.2.0\n# name: M\n# type: "
	coordinate = "%%MatrixMarket matrix coordinate "
	array      = "%%MatrixMarket matrix array "
)

var matrices = []example{
	{source: "1234.5,-2\n0,0.25", want: grid},
	{source: "# numpy\n1.2345e+03 -2.0e+00\n  0.0e+00   2.5e-01\n", want: grid},
	{source: "Costs, final;;\n;;\n;a;b\nx;1.234,5;-2\ny;0;0,25\n;;\n", want: grid},
	{source: "```csv\n1234.5,-2\n0,0.25\n```", want: grid},
	{source: "sep=|\n1234.5|−2\n0|.25", want: grid},
	{source: "1 234,5\t-2\n0\t0,25", want: grid},
	{source: "\"1,234.5\",-2\n0,0.25", want: grid},
	{source: ",0,1\n0,1234.5,-2\n1,0,0.25", want: grid},
	{source: "Year,2030\n\nname,a,b,notes\nx,1234.5,-2,ok\ny,0,0.25,", want: grid},
	{source: ",,\n,1234.5,-2\n,0,0.25", want: grid},
	{source: "2030,2031\n1234.5,-2\n0,0.25", options: Options{Header: Yes}, want: grid},
	{source: "1,234;2", want: "{1 2 [{0 0 1.234} {0 1 2}]}"},
	{source: "1.234;2", options: Options{Decimal: ','}, want: "{1 2 [{0 0 1234} {0 1 2}]}"},
	{source: "1.234;2", want: `f:1: entry 1: "1.234" is ambiguous`},
	{source: "1,234\t2", want: `f:1: entry 1: "1,234" is ambiguous`},
	{source: "1,5;2\n2.5;1", want: `f:2: entry 1: "2.5" does not have the file's decimal mark`},
	{source: "1,2\n3,4\n5", want: "f:3: has 1 cells, and line 1 has 2"},
	{source: "1,,3", want: "f:1: entry 2: the cell is empty"},
	{source: "1,\"2\n3,4\n", want: "f:1: a quote is not closed"},
	{source: "a,1\nb,2\nTotal,3", want: "f:3: the last row"},
	{source: " 0.12345+004 -0.2+001\n 0.0 0.25+000", want: grid},

	{source: "0,1\n1234.5,-2.0\n0.0,0.25", want: grid, warning: "header: false"},
	{source: "0,1\n1,0", want: "{2 2 [{0 1 1} {1 0 1}]}", warning: "header: true"},
	{source: "0,1\n1.0,0.0", options: Options{Header: No}, want: "{2 2 [{0 1 1} {1 0 1}]}"},
	{source: "2030,2031,2032\n0.5,0.5,0.5", want: "{2 3 ", warning: "header: true"},
	{source: "1,2\n3,4", want: "{2 2 "},
	{source: "\"V1\" \"V2\"\n\"1\" 1234.5 -2\n\"2\" 0 0.25", want: grid},
	{source: "V1 V2\n1 1234.5 -2\n2 0 0.25", want: grid},
	{source: "\"1\",1234.5,-2\n\"2\",0,0.25", want: grid},

	{source: "x,1234.5,-2\n#y,0,0.25", want: grid, warning: "comments: true"},
	{source: "#x,1234.5,-2\n# y,0,0.25", options: Options{Comments: No}, want: grid},
	{source: "x,1234.5,-2\n#z,1,1\ny,0,0.25", options: Options{Comments: Yes}, want: grid},
	{source: "1234.5,-2\n# 1,1\n0,0.25", want: grid, warning: "comments: false"},
	{source: "# in EUR, 2030\n#a,b\n1234.5,-2\n# say \"when\n0,0.25", want: grid},
	{source: "name,a,b,notes\nx,1234.5,-2,\"one\n# two\"\ny,0,0.25,", want: grid},

	{source: octave + "sparse matrix\n# nnz: 3\n# rows: 2\n# columns: 2\n1 1 1234.5\n1 2 -2\n2 2 0.25\n", want: grid},
	{source: octave + "matrix\n# rows: 2\n# columns: 2\n 1234.5 -2\n 0 0.25\n", want: grid},
	{source: octave + "int32 matrix\n# ndims: 2\n 2 2\n  1\n  0\n  3\n  4\n", want: "{2 2 [{0 0 1} {0 1 3} {1 1 4}]}"},
	{source: octave + "diagonal matrix\n# rows: 2\n# columns: 2\n4\n5\n", want: "{2 2 [{0 0 4} {1 1 5}]}"},
	{source: octave + "sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n3 1 1\n", want: "f:3: the entry (3, 1) is outside"},
	{source: octave + "matrix\n# rows: 2\n# columns: 2\n 1 2\n", want: "f:3: holds 2 numbers, and its size calls for 4"},
	{source: octave + "scalar\n1\n\n# name: b\n# type: scalar\n2\n", want: "f:6: a second variable"},
	{source: octave + "permutation matrix\n# size: 2\n# orient: c\n2\n1\n", want: "f:3: cannot read Octave's type"},

	{source: coordinate + "real general\n% note\n2 2 4\n2 2 0.25\n1 1 1234\n1 2 -2\n1 1 0.5", want: grid},
	{source: array + "real general\n2 2\n1234.5\n0\n-2\n0.25", want: grid},
	{source: coordinate + "pattern symmetric\n2 2 1\n2 1", want: "{2 2 [{0 1 1} {1 0 1}]}"},
	{source: array + "integer skew-symmetric\n3 3\n1\n2\n3", want: "{3 3 [{0 1 -1} {0 2 -2} {1 0 1} {1 2 -3} {2 0 2} {2 1 3}]}"},
	{source: coordinate + "real symmetric\n2 2 2\n2 1 1\n1 2 1", want: "f:4: is declared symmetric"},
	{source: coordinate + "real general\n2 2 2\n1 1 1", want: "f: ends after 1 of its 2 entries"},
	{source: coordinate + "real general\n2 2 1\n0 1 1", want: "f:3: must start with a row from 1 to 2"},
	{source: coordinate + "complex general\n", want: "f:1: cannot read a complex matrix"},
	{source: array + "real general\n1000000 1000000\n", want: "f:2: holds more than"},
	{source: "title\n" + coordinate + "real general\n3 3 1\n1 1 1", want: "f:1: needs a first line"},
}

var vectors = []example{
	{source: "1,5", want: "[1 5]"},
	{source: "b\n1,5", want: "[1 5]"},
	{source: "1,5\n2\n", want: "[1.5 2]"},
	{source: "1,000\n2,500\n750\n", want: `f:1: "1,000" is ambiguous`},
	{source: "0,05\n7,5\n", want: "[0.05 7.5]"},
	{source: "compute time\n3,5\n7,2\n", want: "[3.5 7.2]"},
	{source: "3,5\n7,2\n", options: Options{Decimal: ','}, want: "[3.5 7.2]"},
	{source: "3,5\n7,2\n", want: "f:1: has 2 rows of 2 numbers"},
	{source: "Samples\n1,5\n2,7\n", want: "f:2: has 2 rows of 2 numbers"},
	{source: ",0\n0,4\n1,5\n", want: "[4 5]"},
	{source: "Log\nday,Error (kW)\n2030-01-01,4\n2030-01-02,5\n2030-01-03,\n", options: Options{Column: "error"}, want: "[4 5]"},
	{source: "day,error\nMon,4,5\nTue,5,5", options: Options{Column: "error"}, want: "f:2: has 3 cells"},
	{source: "day,error\nMon,4", options: Options{Column: "eror"}, want: "f: has no column headed eror; did you mean error?"},
	{source: "day,error\nMon,4\nSum,4", options: Options{Column: "2"}, want: "f:3: the last row"},
	{source: "0\n5.25\n4.5", want: "[0 5.25 4.5]", warning: "header: true"},
	{source: "0\n5.25\n4.5", options: Options{Header: Yes}, want: "[5.25 4.5]"},
	{source: "\"x\"\n\"1\" 5.25\n\"2\" 4.5", want: "[5.25 4.5]"},
	{source: "0.1-100\n2", want: "[1e-101 2]"},
	{source: octave + "double_range\n# base, limit, increment\n1 7 2\n", want: "[1 3 5 7]"},
	{source: octave + "range\n# base, limit, increment\n0 0.3 0.1\n", want: "[0 0.1 0.2 0.3]"},
	{source: octave + "range\n# base, limit, increment\n3 0.5 -1\n", want: "[3 2 1]"},
	{source: octave + "range\n# base, limit, increment\n1 1e12 1\n", want: "f:3: must be a range of 1 to"},
	{source: octave + "matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 4\n", options: Options{Column: "2"}, want: "[2 4]"},
	{source: "#N/A\n1\n", want: `f:1: "#N/A" is not a number`},
	{source: "nan\n1\n", want: "f:1: is NaN"},
	{source: "s\nabout 0.5\n1\n", want: `f:2: "about 0.5" is not a number`},
	{source: coordinate + "real general\n3 1 1\n2 1 7", want: "[0 7 0]"},
}

const pathGraph = "[{0 1 1} {1 2 0.5}]"

var edgeLists = []example{
	{source: "0 1 {}\n1 2 {'colour': 'red, dark', 'weight': 0.5}\n", want: pathGraph},
	{source: "0,1,{}\n1,2,{'weight': np.float64(0.5)}\n", want: pathGraph},
	{source: "# by hand\n1 2 # first {'weight': 3}\n2\t3\t0.5\n", want: pathGraph},
	{source: "Grid of 2030\n1 2 1.0\n2 3 0.5\n", want: pathGraph},
	{source: "1;2\n2;3;0,5\n", want: pathGraph},
	{source: "1,2\n2,3,0.5\n", want: pathGraph},
	{source: "Ann Bob\nBob \"Cy Young\" 0.5\n", want: pathGraph},
	{source: "weight,source,target,notes\n,Ann,Bob,x\n0.5,Bob,Cy Young,\n", want: pathGraph},
	{source: "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,2,1\n\"2\",2,3,0.5\n", want: pathGraph},
	{source: "\"from\" \"to\"\n\"1\" 2 3\n\"2\" 3 1\n", want: "[{1 2 1} {2 0 1}]"},
	{source: "\"1\" 2 3\n\"2\" 3 1\n", want: "[{1 2 1} {2 0 1}]"},
	{source: ",0,1\n0,2,3\n1,3,1\n", want: "[{1 2 1} {2 0 1}]"},
	{source: "0,1\n2,3\n3,1\n", want: "[{1 2 1} {2 0 1}]"},
	{source: "0,1\nAnn,Bob\n", want: "[{0 1 1}]"},
	{source: "0,1\n0,2\n", want: "[{0 1 1} {0 2 1}]", warning: "header: true"},
	{source: "0,1\n0,2\n", options: Options{Header: Yes}, want: "[{0 2 1}]"},
	{source: octave + "matrix\n# rows: 2\n# columns: 3\n 1 2 1\n 2 3 0.5\n", want: pathGraph},
	{source: "from,to,km\n1,2,30\n", want: "f:1: the column km holds numbers"},
	{source: "An Bo\nAnn Bob\n", want: `f:1: no player is named "An"; did you mean Ann?`},
	{source: "0 1\n1 3\n", want: "f:2: there is no player 3: this file counts from 0"},
	{source: "1 2 3 4\n", want: "f:1: an edge is two players"},
}

func readEdges(file File, options Options) ([]topology.Edge, error) {
	names := []string{"Ann", "Bob", "Cy Young"}
	named := func(name string) (int, bool) { return slices.Index(names, name), slices.Contains(names, name) }
	edges, _, err := ReadEdges(file, options, Nodes{Count: len(names), Named: named, Names: names})
	return edges, err
}

func TestReadMatrix(t *testing.T) { checkExamples(t, matrices, ReadMatrix) }
func TestReadVector(t *testing.T) { checkExamples(t, vectors, ReadVector) }
func TestReadEdges(t *testing.T)  { checkExamples(t, edgeLists, readEdges) }

func FuzzReaders(f *testing.F) {
	for _, e := range slices.Concat(matrices, vectors, edgeLists) {
		f.Add([]byte(e.source), e.options.Column, uint8(e.options.Header), uint8(e.options.Comments))
	}
	f.Add(numPy("'<f8'", "(2, 2)", false, []float64{1, 2, 3, 4}), "1", uint8(0), uint8(0))
	f.Add(numPy("[('a', '<i4'), ('b', '<U1')]", "(1,)", false, []int32{1, 65}), "a", uint8(0), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, column string, header, comments uint8) {
		file, err := Decode("f", data, "", "")
		if err != nil {
			return
		}
		options := Options{Column: column, Header: Answer(header % 3), Comments: Answer(comments % 3)}
		matrix, matrixErr := ReadMatrix(file, options)
		for _, e := range matrix.Entries {
			if int(e.Row) >= matrix.Rows || int(e.Col) >= matrix.Columns || e.Row < 0 || e.Col < 0 {
				t.Errorf("%v is no entry of a %d by %d matrix", e, matrix.Rows, matrix.Columns)
			}
		}
		vector, vectorErr := ReadVector(file, options)
		if vectorErr == nil && (len(vector) == 0 || slices.ContainsFunc(vector, math.IsNaN)) {
			t.Errorf("read the vector %v", vector)
		}
		_, edgesErr := readEdges(file, options)
		for _, err := range []error{matrixErr, vectorErr, edgesErr} {
			if err != nil && !input.Is(err) {
				t.Errorf("not an input error: %v", err)
			}
		}
	})
}

func TestRowsOfOneGroupCountOnce(t *testing.T) {
	read := func(file File, options Options) (int, error) {
		records, err := ReadRecords(file, options, Schema{MostRows: 2, GroupedBy: "name", Lookup: func(heading string) (Column, bool) {
			return Column{Key: heading}, len(heading) > 1
		}})
		return len(records.Rows), err
	}
	checkExamples(t, []example{
		{source: "name,upper\nA,1\nB,1\nA,2", want: "3"},
		{source: "name,upper\nA,1\nB,1\nC,2", want: "f:4: has more than 2 names"},
		{source: "lower,upper\n0,1\n0,1\n0,2", want: "f: has 3 rows, and the limit is 2"},
	}, read)
}
