// Package folder reads and writes the files of result folders, without losing or overwriting anything.
package folder

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gnesim/gnesim/internal/input"
)

// CheckUnused refuses a path that holds anything already. It changes nothing.
func CheckUnused(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return input.Blame(dir, err)
	case len(entries) > 0:
		return input.Blame(dir, errors.New("the folder is not empty, and gnesim overwrites nothing; name a new one"))
	}
	return nil
}

// cause strips the path from an error, for a message that names its own.
func cause(err error) error {
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		return pathError.Err
	}
	return err
}

// Create makes a file that must not exist yet.
func Create(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Read streams a text file to read, without any byte-order mark. A file that is not there is not read.
func Read(path string, read func(io.Reader) error) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil && !info.Mode().IsRegular():
		return input.Blame(path, errors.New("is not a plain file"))
	}
	file, err := os.Open(path)
	if err != nil {
		return input.Blame(path, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	return read(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
}

// Write stores a file whole or not at all, in place of any that is there.
func Write(path string, write func(io.Writer) error) error {
	partial := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	file, err := os.Create(partial)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	if err = cmp.Or(write(buffer), buffer.Flush(), file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("writing %s: %w", path, cause(err)), os.Remove(partial))
	}
	return nil
}

// WriteBytes is Write for text at hand.
func WriteBytes(path string, text []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
}
