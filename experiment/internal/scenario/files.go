package scenario

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

var errNoFiles = errors.New("this scenario may not refer to files; give the data inline")

// folder reads each of a scenario's data files once, so that all runs of a sweep
// see the same data.
type folder struct {
	path  string
	mutex sync.Mutex
	files map[[2]string]text.File
	bytes int
}

func (f *folder) read(name, encoding string) (text.File, error) {
	path := f.resolve(name)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if file, ok := f.files[[2]string{path, encoding}]; ok {
		return file, nil
	}
	data, err := text.ReadFile(path)
	if err != nil {
		return text.File{}, err
	}
	if f.bytes+len(data) > limits.DataBytes {
		return text.File{}, fmt.Errorf("%s brings the data files to more than %d MiB, which is the limit", path, limits.DataBytes>>20)
	}
	file, err := text.Decode(path, data, encoding)
	if err != nil {
		return text.File{}, err
	}
	if f.files == nil {
		f.files = make(map[[2]string]text.File)
	}
	f.files[[2]string{path, encoding}], f.bytes = file, f.bytes+len(data)
	return file, nil
}

// resolve also takes the backslashes of a scenario that was written on Windows.
func (f *folder) resolve(name string) string {
	join := func(name string) string {
		if filepath.IsAbs(name) {
			return filepath.Clean(name)
		}
		return filepath.Join(f.path, name)
	}
	if strings.Contains(name, `\`) {
		if _, err := os.Lstat(join(name)); err != nil {
			return join(strings.ReplaceAll(name, `\`, "/"))
		}
	}
	return join(name)
}

// dataFile is a file's name with the keys that say how to read it.
type dataFile struct {
	name, encoding string
	options        table.Options
}

var fileName = regexp.MustCompile(`\.[A-Za-z][A-Za-z0-9]*$`)

// namesFile tells that a field is {file: NAME}, or a plain path.
func (f field) namesFile() bool {
	if f.is(tree.Scalar) {
		return !f.isNumber() && fileName.MatchString(f.node.Text) && !strings.EqualFold(f.node.Text, ".nan")
	}
	return f.is(tree.Map) && f.node.Get("file") != nil
}

// fileBlock reads {file: NAME, ...}, for which a plain path may stand.
func (f field) fileBlock(keys []string) block {
	if f.is(tree.Scalar) {
		f.node = new(tree.NewMap(f.node.Origin, []string{"file"}, []tree.Node{*f.node}))
	}
	return f.block(keys)
}

func (b block) dataFile() dataFile {
	return dataFile{
		name:     b.get("file").required().text(),
		encoding: b.get("encoding").text(),
		options: table.Options{
			Delimiter: b.get("delimiter").mark(",;|\t "),
			Decimal:   byte(b.get("decimal").mark(".,")),
			Column:    strings.TrimSpace(b.get("column").text()),
			Header:    b.get("header").boolean(),
		},
	}
}

var markNames = map[string]string{"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", `\t`: "\t", "space": " "}

// mark reads one of the given characters, or its name.
func (f field) mark(choices string) rune {
	if !f.given() {
		return 0
	}
	mark := f.text()
	if named, ok := markNames[strings.ToLower(mark)]; ok {
		mark = named
	}
	if len(mark) != 1 || !strings.Contains(choices, mark) {
		f.fail("must be one of %q, not %s", strings.Split(choices, ""), text.Quote(mark))
		return 0
	}
	return rune(mark[0])
}

// load returns the text of the file that a block names.
func (b block) load(source dataFile) (text.File, bool) {
	if b.err != nil {
		return text.File{}, false
	}
	if source.name == "" || strings.ContainsFunc(source.name, isControl) {
		b.get("file").fail("%s is not a file's name; in double quotes, a backslash must be doubled", text.Quote(source.name))
		return text.File{}, false
	}
	file, err := b.document.folder.read(source.name, source.encoding)
	if err != nil {
		b.get("file").fail("%w", err)
	}
	b.notice(file.Notice)
	return file, err == nil
}

// vector reads a number, a list of numbers, or a file of them.
func (f field) vector() []float64 {
	switch {
	case f.namesFile() || f.is(tree.Map):
		return f.fileBlock(vectorFileKeys).vectorFile()
	case f.is(tree.List) && len(f.node.Items()) == 0:
		f.fail("is an empty list")
	}
	return listOf(f, func(entry field) float64 { return entry.required().extended() })
}

// bounds is vector, but an entry that is null has no bound.
func (f field) bounds(none float64) []float64 {
	if f.is(tree.List) && slices.ContainsFunc(f.node.Items(), func(n tree.Node) bool { return n.Kind == tree.Null }) {
		return listOf(f, func(entry field) float64 { return entry.extendedOr(none) })
	}
	return f.vector()
}

func (b block) vectorFile() []float64 {
	source := b.dataFile()
	values, known := b.vectors[source]
	if !known {
		file, ok := b.load(source)
		if !ok {
			return nil
		}
		var err error
		values, err = table.ReadVector(file, source.options)
		b.check(err)
		b.vectors[source] = values
	}
	if !b.spend(len(values)) {
		return nil
	}
	return values
}

// inlineOrFile reads the numbers at key, or those of the file that the block itself names.
func (b block) inlineOrFile(key string) []float64 {
	if !b.get("file").given() {
		return b.get(key).required().vector()
	}
	if b.get(key).given() {
		b.get(key).fail("give either %s or file, not both", key)
	}
	return b.vectorFile()
}

// asList returns the field itself or, if it names a file, a list of the file's numbers.
func (f field) asList() field {
	if !f.namesFile() && !f.is(tree.Map) {
		return f
	}
	values := f.vector()
	items := make([]tree.Node, len(values))
	for i, x := range values {
		items[i] = tree.NewScalar(f.node.Origin, text.Format(x))
	}
	f.node = new(tree.NewList(f.node.Origin, items))
	return f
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
