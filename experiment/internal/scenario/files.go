package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
)

// dataFile is a file with the keys that say how to read it.
type dataFile struct {
	fileKey
	ignore []string
	// place is that of the key file.
	place field
	// guess tells which sheet was read, if the scenario leaves that open.
	guess string
}

// fileKey tells two readings of a file apart.
type fileKey struct {
	name, encoding, sheet string
	options               table.Options
}

// The forms of {file: NAME, ...}, for which a plain path may stand.
var (
	plainFile  = object("file", (*dataFile).keys).short(pathSchema, toFile)
	vectorFile = object("vectorFile", (*dataFile).vectorKeys).short(pathSchema, toFile)
	tableFile  = object("tableFile", (*dataFile).tableKeys).short(pathSchema, toFile)
	// fileOptions are the keys of all three.
	fileOptions = slices.Concat(vectorFile.schema.anyOf[0].names(), tableFile.schema.anyOf[0].names())
)

func toFile(string) string { return "file" }

func (d *dataFile) keys(k keys) {
	k, d.place = k.writtenIf(false), k.get("file")
	bind(k, "file", &d.name, verbatim, "A path, relative to the scenario.")
	bind(k, "sheet", &d.sheet, verbatim, "The sheet of a workbook, by its name or its number from 1.")
	bind(k, "header", &d.options.Header, answer, "Whether a first row of numbers is a header.")
	bind(k, "comments", &d.options.Comments, answer, "Whether the lines that start with # are comments.")
	bind(k, "delimiter", &d.options.Delimiter, mark[rune](",;|\t "), "What parts the cells.")
	bind(k, "decimal", &d.options.Decimal, mark[byte](".,"), "The decimal mark.")
	bind(k, "encoding", &d.encoding, verbatim, "A code page, such as windows-1250.")
}

var answer = value(boolean.schema, func(f field) table.Answer {
	if f.boolean() {
		return table.Yes
	}
	return table.No
}, nil)

func (d *dataFile) vectorKeys(k keys) {
	d.keys(k)
	bind(k, "column", &d.options.Column, verbatim.unwritten(), "The column to read, by its heading or its number from 1.")
	d.options.Column = strings.TrimSpace(d.options.Column)
}

func (d *dataFile) tableKeys(k keys) {
	d.keys(k)
	bind(k, "ignore", &d.ignore, list(verbatim), "Headings of columns to pass over.")
}

var markNames = map[string]string{"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", `\t`: "\t", "space": " "}

// mark is the form of one of the given characters, or its name.
func mark[C rune | byte](choices string) form[C] {
	words := strings.Split(choices, "")
	for _, name := range slices.Sorted(maps.Keys(markNames)) {
		if strings.Contains(choices, markNames[name]) {
			words = append(words, name)
		}
	}
	return value(oneWord(words...), func(f field) C {
		mark := cmp.Or(markNames[strings.ToLower(f.text())], f.text())
		if len(mark) != 1 || !strings.Contains(choices, mark) {
			f.fail("must be one of %q, not %s", words[:len(choices)], input.Quote(mark))
			return 0
		}
		return C(mark[0])
	}, nil)
}

var fileName = regexp.MustCompile(`\.[A-Za-z][A-Za-z0-9]*$`)

// namesFile tells that a field is {file: NAME}, or a plain path.
func (f field) namesFile() bool {
	if f.is(tree.Scalar) {
		return !f.isNumber() && fileName.MatchString(f.node.Text) && !strings.EqualFold(f.node.Text, ".nan")
	}
	return f.is(tree.Map) && f.node.Get("file") != nil
}

func (f field) dataFile(kind form[dataFile]) *dataFile {
	d := new(dataFile)
	kind.read(f, d)
	return d
}

func (d *dataFile) load() (table.File, bool) {
	file, ok := d.place.load(d.place.required().path(), d.encoding, d.sheet)
	d.guess = file.Warning
	return file, ok
}

// check records an error in the file's contents.
func (d *dataFile) check(err error) {
	if bad := (*input.Error)(nil); d.guess != "" && errors.As(err, &bad) {
		err = &input.Error{File: bad.File, Line: bad.Line, Cause: fmt.Errorf("%w (%s)", bad.Cause, d.guess)}
	}
	d.place.parent.check(err)
}

func (d *dataFile) vector() []float64 {
	values, known := d.place.vectors[d.fileKey]
	if !known {
		file, ok := d.load()
		if !ok {
			return nil
		}
		var err error
		values, err = table.ReadVector(file, d.options)
		d.check(err)
		d.place.vectors[d.fileKey] = values
	}
	if !d.place.parent.spend(len(values)) {
		return nil
	}
	return values
}

func (d *dataFile) matrix() games.Matrix {
	file, ok := d.load()
	if !ok {
		return games.Matrix{}
	}
	m, err := table.ReadMatrix(file, d.options)
	d.check(err)
	// A file costs its length to read, however few nonzeros it holds.
	d.place.parent.spend(max(len(m.Entries), file.Size/64))
	return games.Matrix{Rows: m.Rows, Cols: m.Columns, Entries: m.Entries}
}

// atLine blames a line of a data file for an error that names one of its entries.
func atLine(err error, list, file string, lines []int) error {
	var bad *input.Error
	var entry int
	if !errors.As(err, &bad) {
		return err
	}
	if _, scanErr := fmt.Sscanf(bad.Key, list+"[%d]", &entry); scanErr != nil || entry < 1 || entry > len(lines) {
		return err
	}
	return &input.Error{File: file, Line: lines[entry-1], Key: bad.Key, Cause: bad.Cause}
}
