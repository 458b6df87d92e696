// Package input holds the error that blames what the user gave, so that any
// layer can name a key and the scenario reader can add the file and line. It also
// quotes the user's words in messages, and suggests spellings.
package input

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

// Error is a fault in the user's input. The command exits with 2 on one.
type Error struct {
	File string
	// Line counts from 1; 0 means unknown.
	Line int
	// Key is a dotted path whose list entries count from 1, such as game.players[2].lower.
	Key   string
	Cause error
}

func (e *Error) Error() string {
	var parts []string
	switch {
	case e.File != "" && e.Line > 0:
		parts = append(parts, fmt.Sprintf("%s:%d", e.File, e.Line))
	case e.File != "":
		parts = append(parts, e.File)
	}
	if e.Key != "" {
		parts = append(parts, e.Key)
	}
	return strings.Join(append(parts, e.Cause.Error()), ": ")
}

func (e *Error) Unwrap() error { return e.Cause }

// Errorf blames the value at key.
func Errorf(key, format string, args ...any) error {
	return &Error{Key: key, Cause: fmt.Errorf(format, args...)}
}

// Blame blames a path that the user gave. It drops the path that err may repeat.
func Blame(path string, err error) error {
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		err = pathError.Err
	}
	return &Error{File: path, Cause: err}
}

// Under blames err on the input below key. It keeps nil as nil.
func Under(key string, err error) error {
	if err == nil {
		return nil
	}
	var inner *Error
	if !errors.As(err, &inner) {
		return &Error{Key: key, Cause: err}
	}
	outer := *inner
	if key != "" && inner.Key != "" && !strings.HasPrefix(inner.Key, "[") {
		key += "."
	}
	outer.Key = key + inner.Key
	return &outer
}

// Is reports whether err blames the input.
func Is(err error) bool {
	var bad *Error
	return errors.As(err, &bad)
}
