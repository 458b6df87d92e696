// Package text reads files as people save them, and holds what the readers of
// scenarios and of data share: encodings and numbers.
package text

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// ReadFile returns the bytes of a regular file. It opens nothing else, since
// opening or reading a pipe or a device may never end.
func ReadFile(path string) ([]byte, error) {
	data, err := readRegular(path)
	if err != nil {
		return nil, input.Blame(path, err)
	}
	return data, nil
}

// Load reads a regular file and finds its encoding.
func Load(path string) (File, error) {
	data, err := ReadFile(path)
	if err != nil {
		return File{}, err
	}
	return Decode(path, data, "")
}

func readRegular(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("is a folder, not a file")
	case !info.Mode().IsRegular():
		return nil, errors.New("is a pipe or a device; save its contents to a file first")
	case info.Size() > limits.FileBytes:
		return nil, TooLarge(info.Size(), limits.FileBytes)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	// Reading only the stated size also bounds a file that keeps growing.
	data := make([]byte, info.Size())
	_, err = io.ReadFull(file, data)
	return data, err
}

// TooLarge is the refusal of a file beyond a limit.
func TooLarge(size, limit int64) error {
	return fmt.Errorf("is too large: %.1f MiB, and the limit is %d MiB", float64(size)/(1<<20), limit>>20)
}

// Errorf blames a line of a file; line 0 blames all of it.
func Errorf(file string, line int, format string, args ...any) error {
	return &input.Error{File: file, Line: line, Cause: fmt.Errorf(format, args...)}
}
