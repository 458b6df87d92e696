// Package examples bundles the scenarios of this folder, so that gnesim init
// can write them wherever the program is installed.
package examples

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

//go:embed *.yaml */*.yaml */*.csv */*.star
var files embed.FS

const (
	starter   = "starter"
	extension = ".yaml"
	// rules is the folder of the examples that run a rule file.
	rules = "rules"
)

// Example is one bundled scenario.
type Example struct {
	// Name is its path in the examples folder, without the extension.
	Name string
	// Summary is its first line of comment.
	Summary string
}

// List returns the bundled scenarios.
func List() []Example {
	// The patterns are well formed.
	top, _ := fs.Glob(files, "*"+extension)
	nested, _ := fs.Glob(files, "*/*"+extension)
	var list []Example
	for _, name := range append(top, nested...) {
		text, _ := files.ReadFile(name)
		if line, _, _ := strings.Cut(string(text), "\n"); path.Dir(name) != "monitoring" {
			list = append(list, Example{Name: strings.TrimSuffix(name, extension), Summary: strings.TrimLeft(line, "# ")})
		}
	}
	return list
}

// find takes a name with or without its folder. A built-in solver's example goes before the rule of the same name.
func find(name string) (found string, ok bool) {
	name = strings.TrimSuffix(name, extension)
	for _, example := range List() {
		matches := strings.EqualFold(example.Name, name) || strings.EqualFold(path.Base(example.Name), name)
		if matches && (found == "" || path.Dir(found) == rules) {
			found = example.Name
		}
	}
	return found, found != ""
}

var dataFile = regexp.MustCompile(`[\w/-]+\.(csv|star)`)

// Write stores an example at a path, and the data and rule files that it names beside
// it. It returns the paths written, the scenario's first. An empty name is the
// commented starter, and an empty target a file in the working folder. It
// writes nothing if that would replace a file.
func Write(name, target string) ([]string, error) {
	if bundled, ok := find(target); ok && name == "" && filepath.Ext(target) == "" {
		// As in gnesim init fleet.
		name, target = bundled, ""
	}
	bundled, ok := find(cmp.Or(name, starter))
	if !ok {
		return nil, input.Errorf("--example", "there is no example %q; gnesim init --list shows them", name)
	}
	if info, err := os.Stat(target); target == "" || err == nil && info.IsDir() {
		target = filepath.Join(target, strings.Replace(path.Base(bundled), starter, "scenario", 1)+extension)
	}
	text, err := files.ReadFile(bundled + extension)
	if err != nil {
		return nil, err
	}
	paths, contents := []string{target}, [][]byte{text}
	for _, data := range dataFile.FindAllString(string(text), -1) {
		beside := filepath.Join(filepath.Dir(target), filepath.FromSlash(data))
		content, err := files.ReadFile(path.Join(path.Dir(bundled), data))
		if present, _ := os.ReadFile(beside); err == nil && !slices.Contains(paths, beside) && !bytes.Equal(present, content) {
			paths, contents = append(paths, beside), append(contents, content)
		}
	}
	if err := createAll(paths, contents); err != nil {
		return nil, err
	}
	return paths, nil
}

// WriteRule stores a commented rule file at a path, unless that would replace a file.
func WriteRule(target string) error {
	if filepath.Ext(target) != ".star" {
		return input.Errorf("--rule", "name the file to write, ending in .star, not %s", input.Quote(target))
	}
	text, err := files.ReadFile(rules + "/template.star")
	if err != nil {
		return err
	}
	return createAll([]string{target}, [][]byte{text})
}

// createAll writes nothing if one of the files exists.
func createAll(paths []string, contents [][]byte) error {
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil {
			return &input.Error{File: path, Cause: errors.New("exists, and gnesim overwrites nothing; name another FILE")}
		}
	}
	for k, path := range paths {
		if err := create(path, contents[k]); err != nil {
			return input.Under("", err)
		}
	}
	return nil
}

func create(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}
