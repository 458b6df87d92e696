// Package folder writes result folders without losing or overwriting anything.
package folder

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gnesim/gnesim/internal/input"
)

// CheckUnused refuses a path that holds anything already. It changes nothing.
func CheckUnused(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return Blame(dir, err)
	case len(entries) > 0:
		return Blame(dir, errors.New("the folder is not empty, and gnesim overwrites nothing; name a new one"))
	}
	return nil
}

// Blame makes an error about a path that the user gave.
func Blame(path string, err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return &input.Error{File: path, Cause: err}
}

// Create makes a file that must not exist yet.
func Create(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Write stores a file whole or not at all, in place of any that is there.
func Write(path string, write func(io.Writer) error) error {
	partial := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	file, err := os.Create(partial)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	if err = errors.Join(write(buffer), buffer.Flush(), file.Close()); err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("writing %s: %w", path, err), os.Remove(partial))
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
