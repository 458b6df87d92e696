// Package table reads data files as matrices, lists, edge lists and tables with a
// header. It takes delimited text as spreadsheets and scripts write it, Excel
// workbooks, NumPy arrays, Matrix Market and Octave's text format.
package table

import "github.com/gnesim/gnesim/experiment/internal/text"

// Answer settles a question of yes or no, or leaves it to the file's contents.
type Answer int8

// The answers.
const (
	Open Answer = iota
	Yes
	No
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	// Delimiter parts the cells; a space stands for any run of blanks.
	Delimiter rune
	// Decimal is '.' or ','.
	Decimal byte
	// Column picks one column, by its heading or its number from 1.
	Column string
	// Header tells whether a first row of numbers is a header.
	Header Answer
	// Comments tells whether the lines that start with # are comments.
	Comments Answer
}

// File is a data file whose format is known. Reading it does not change it.
type File struct {
	// Text is empty for a binary format.
	text.File
	// Size is the number of bytes, once unpacked.
	Size int
	// Warning is set if the sheet was a guess.
	Warning string
	// Warn, if set, is told of each later guess between two readings.
	Warn func(warning string)

	// cells are those of a workbook's sheet or of an array with named columns, and array is any other array.
	cells []row
	array *Array
}

// Decode finds a file's format by its contents. encoding is for text, and sheet for a workbook.
func Decode(name string, data []byte, encoding, sheet string) (File, error) {
	if isWorkbook(data) {
		return readWorkbook(name, data, sheet)
	}
	if sheet != "" {
		return File{}, text.Errorf(name, 0, "is not an .xlsx workbook, so it has no sheet")
	}
	if isNumPy(data) {
		return readNumPy(name, data)
	}
	decoded, err := text.Decode(name, data, encoding)
	return File{File: decoded, Size: len(data)}, err
}

func (f File) warn(line int32, format string, args ...any) {
	if f.Warn != nil {
		f.Warn(text.Errorf(f.Name, int(line), format, args...).Error())
	}
}

func tooMany(name string, limit int) error {
	return text.Errorf(name, 0, "holds more than %d values, which is the limit", limit)
}

// refusePanic turns the panic of a library on a damaged file into an error.
func refusePanic(name, format string, err *error) {
	if recover() != nil {
		*err = text.Errorf(name, 0, "is damaged, and cannot be read as %s", format)
	}
}
