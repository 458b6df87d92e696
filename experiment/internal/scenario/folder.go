package scenario

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

var errNoFiles = errors.New("this scenario may not refer to files; give the data inline")

// folder reads each of a scenario's files once, so that all runs of a sweep see the same data.
type folder struct {
	path  string
	mutex sync.Mutex
	files map[[3]string]table.File
	// paths gives the path of each file by its name in the scenario.
	paths map[string]string
	bytes int
}

func (f *folder) read(name, path, encoding, sheet string) (table.File, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.files == nil {
		f.files, f.paths = make(map[[3]string]table.File), make(map[string]string)
	}
	f.paths[name] = path
	key := [3]string{path, encoding, sheet}
	if file, ok := f.files[key]; ok {
		return file, nil
	}
	data, err := text.ReadFile(path)
	if err != nil {
		return table.File{}, err
	}
	file, err := table.Decode(path, data, encoding, sheet)
	if err != nil {
		return table.File{}, err
	}
	if f.bytes+file.Size > limits.DataBytes {
		return table.File{}, fmt.Errorf("%s brings the data files to more than %d MiB, which is the limit", path, limits.DataBytes>>20)
	}
	f.files[key], f.bytes = file, f.bytes+file.Size
	return file, nil
}

// path returns the path of the file or folder that a field names, which need not
// exist. It is relative to the scenario, and may have the backslashes of Windows. A
// name from the command line may also be relative to the working folder.
func (f field) path() string {
	name := f.text()
	switch {
	case f.document.folder == nil:
		f.fail("%w", errNoFiles)
	case name == "" || strings.ContainsFunc(name, isControl):
		f.fail("%s is not a file's name; in double quotes, a backslash must be doubled", input.Quote(name))
	}
	if f.err != nil {
		return ""
	}
	inFolder := func(name string) string {
		if filepath.IsAbs(name) {
			return filepath.Clean(name)
		}
		return filepath.Join(f.document.folder.path, name)
	}
	paths := []string{inFolder(name), inFolder(strings.ReplaceAll(name, `\`, "/"))}
	if wasSet(f.node) {
		paths = append(paths, filepath.Clean(name))
	}
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil {
			return path
		}
	}
	return paths[1]
}

// load returns the contents of the file at path, which the field names.
func (f field) load(path, encoding, sheet string) (table.File, bool) {
	if f.err != nil {
		return table.File{}, false
	}
	file, err := f.document.folder.read(f.text(), path, encoding, sheet)
	if err != nil {
		f.fail("%w", err)
	}
	f.notice(file.Notice)
	f.warn(file.Warning)
	file.Warn = f.warn
	return file, err == nil
}

// loadText is load for a file that must be text.
func (f field) loadText(path string) (string, bool) {
	file, ok := f.load(path, "", "")
	if ok && file.Text == "" && file.Size > 0 {
		f.fail("%s holds no text", path)
	}
	return file.Text, f.err == nil
}
