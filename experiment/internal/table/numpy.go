package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"codeberg.org/sbinet/npyio/npy/float16"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

var (
	// numPyType is a type such as '<f8', with its kind and size.
	numPyType  = regexp.MustCompile(`^'[<>|=]?([a-zA-Z])(\d{0,6})'$`)
	numPyField = regexp.MustCompile(`\('([^'\\]*)', ('[^']*')\)(?:, |\]$)`)
)

func isNumPy(data []byte) bool { return bytes.HasPrefix(data, npy.Magic[:]) }

// numPyReader checks every size before npyio sees it, since npyio allocates what a
// header asks for and takes a file that ends early for one that ends in zeros.
type numPyReader struct {
	*npy.Reader
	source *bytes.Reader
}

func readNumPy(name string, data []byte) (file File, err error) {
	defer refusePanic(name, "a NumPy array", &err)
	file = File{File: text.File{Name: name}, Size: len(data)}
	r, body, err := openNumPy(data)
	if err != nil {
		return File{}, text.Errorf(name, 0, "is damaged, and cannot be read as a NumPy array: %w", err)
	}
	header, count := r.Header.Descr, 1
	for _, length := range header.Shape {
		if length <= 0 {
			return File{}, text.Errorf(name, 0, "holds no numbers")
		}
		if count *= min(length, limits.Values+1); count > limits.Values {
			return File{}, tooMany(name, limits.Values)
		}
	}
	switch {
	case len(header.Shape) > limits.Nesting/2:
		err = fmt.Errorf("has %d dimensions, and the limit is %d", len(header.Shape), limits.Nesting/2)
	case strings.HasPrefix(header.Type, "["):
		file.cells, err = r.records(header.Type, count, body)
	default:
		file.array, err = r.array(count, body)
	}
	if err != nil {
		return File{}, text.Errorf(name, 0, "%w", err)
	}
	return file, nil
}

func openNumPy(data []byte) (r numPyReader, body []byte, err error) {
	const version, length = 6, 8
	end := length + 2 + int64(binary.LittleEndian.Uint16(data[length:]))
	if data[version] > 1 {
		end = length + 4 + int64(binary.LittleEndian.Uint32(data[length:]))
	}
	if end > int64(len(data)) {
		return r, nil, errors.New("it ends within its header")
	}
	header := slices.Clone(data[:end])
	if header[version] == 3 {
		// Version 3 only says that the field names are UTF-8.
		header[version] = 2
	}
	r.source = bytes.NewReader(header)
	r.Reader, err = npy.NewReader(r.source)
	return r, data[end:], err
}

func (r numPyReader) array(count int, body []byte) (*Array, error) {
	header := r.Header.Descr
	values, err := r.numbers(header.Type, count, body)
	if err != nil {
		return nil, err
	}
	array := &Array{Shape: header.Shape, Values: values}
	if len(header.Shape) == 0 {
		array.Shape = []int{1}
	}
	if header.Fortran {
		array.Values = lastIndexFastest(values, header.Shape)
	}
	if k := slices.IndexFunc(array.Values, math.IsNaN); k >= 0 {
		var place []string
		for _, length := range slices.Backward(array.Shape) {
			place, k = slices.Insert(place, 0, strconv.Itoa(k%length+1)), k/length
		}
		return nil, fmt.Errorf("entry %s, counted from 1, is NaN, and must be a number", strings.Join(place, ", "))
	}
	return array, nil
}

// lastIndexFastest reorders the values of an array whose first index runs fastest.
func lastIndexFastest(values []float64, shape []int) []float64 {
	reordered := make([]float64, len(values))
	for from, x := range values {
		to := 0
		for _, length := range shape {
			to, from = to*length+from%length, from/length
		}
		reordered[to] = x
	}
	return reordered
}

// kindAndSize returns a type's letter, and the bytes that one value takes.
func kindAndSize(dtype string) (kind string, size int) {
	parts := numPyType.FindStringSubmatch(dtype)
	if parts == nil {
		return "", 0
	}
	if size, _ = strconv.Atoi(parts[2]); parts[1] == "U" {
		size *= 4
	}
	return parts[1], size
}

func checkLength(body []byte, count, size int) error {
	switch {
	case len(body) < count*size:
		return fmt.Errorf("ends after %d of its %d entries", len(body)/size, count)
	case len(body) > count*size:
		return errors.New("goes on after its array; save each array to its own file")
	}
	return nil
}

func unsupported(dtype string) error {
	return fmt.Errorf("holds values of the type %s; save real numbers, as with x.astype(float)", input.Quote(strings.Trim(dtype, "'")))
}

var numPyDecoders = map[string]func(*npy.Reader) ([]float64, error){
	"f8": decodeNumbers[float64], "f4": decodeNumbers[float32],
	"i8": decodeNumbers[int64], "i4": decodeNumbers[int32], "i2": decodeNumbers[int16], "i1": decodeNumbers[int8],
	"u8": decodeNumbers[uint64], "u4": decodeNumbers[uint32], "u2": decodeNumbers[uint16], "u1": decodeNumbers[uint8],
	"f2": func(r *npy.Reader) ([]float64, error) {
		return decode(r, func(x float16.Num) float64 { return float64(x.Float32()) })
	},
}

func decodeNumbers[T ~float32 | ~float64 | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64](r *npy.Reader) ([]float64, error) {
	return decode(r, func(x T) float64 { return float64(x) })
}

func decode[T any](r *npy.Reader, convert func(T) float64) ([]float64, error) {
	var stored []T
	err := r.Read(&stored)
	values := make([]float64, len(stored))
	for k, x := range stored {
		values[k] = convert(x)
	}
	return values, err
}

// point makes the reader see body as a list of count values.
func (r numPyReader) point(dtype string, count int, body []byte) {
	r.Header.Descr.Type, r.Header.Descr.Shape = dtype, []int{count}
	r.source.Reset(body)
}

func (r numPyReader) numbers(dtype string, count int, body []byte) ([]float64, error) {
	// True and false are the bytes 1 and 0.
	dtype = strings.Replace(dtype, "b1", "u1", 1)
	kind, size := kindAndSize(dtype)
	decoder, known := numPyDecoders[kind+strconv.Itoa(size)]
	if !known {
		return nil, unsupported(dtype)
	}
	if err := checkLength(body, count, size); err != nil {
		return nil, err
	}
	r.point(dtype, count, body)
	return decoder(r.Reader)
}

// records reads a structured array as a header and rows. The header has no line.
func (r numPyReader) records(dtype string, count int, body []byte) ([]row, error) {
	fields, width := numPyField.FindAllStringSubmatch(dtype, -1), 0
	if numPyField.ReplaceAllString(dtype, "") != "[" || len(fields) == 0 || len(r.Header.Descr.Shape) > 1 {
		return nil, errors.New("is a nested structured array; give it one dimension, and each field a single number or text")
	}
	for _, field := range fields {
		_, size := kindAndSize(field[2])
		if width += size; size == 0 {
			return nil, fmt.Errorf("the field %s holds Python objects or dates; give it a type such as float or U20", input.Label(field[1]))
		}
	}
	if count*len(fields) > limits.Values {
		return nil, fmt.Errorf("holds more than %d values, which is the limit", limits.Values)
	}
	if err := checkLength(body, count, width); err != nil {
		return nil, err
	}
	rows := make([]row, count+1)
	for k := range rows {
		rows[k] = row{line: int32(k), cells: make([]string, len(fields))}
	}
	for column, field := range fields {
		_, size := kindAndSize(field[2])
		packed := make([]byte, 0, count*size)
		for k := range count {
			packed = append(packed, body[k*width:][:size]...)
		}
		cells, err := r.cells(field[2], count, packed)
		if err != nil {
			return nil, fmt.Errorf("the field %s %w", input.Label(field[1]), err)
		}
		rows[0].cells[column], body = field[1], body[size:]
		for k, cell := range cells {
			rows[k+1].cells[column] = cell
		}
	}
	for k := range rows {
		rows[k].cells = trimmed(rows[k].cells)
	}
	return slices.DeleteFunc(rows, func(r row) bool { return len(r.cells) == 0 }), nil
}

func (r numPyReader) cells(dtype string, count int, body []byte) (cells []string, err error) {
	if kind, _ := kindAndSize(dtype); kind == "U" || kind == "S" {
		r.point(dtype, count, body)
		err = r.Read(&cells)
		for k, cell := range cells {
			cells[k] = strings.ToValidUTF8(strings.TrimRight(cell, "\x00"), "?")
		}
		return cells, err
	}
	values, err := r.numbers(dtype, count, body)
	for _, x := range values {
		cells = append(cells, text.Format(x))
	}
	return cells, err
}
