package table

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/limits"
)

// numPy lays out a file as numpy.save does.
func numPy[T any](dtype, shape string, fortran bool, values []T) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", dtype, map[bool]string{false: "False", true: "True"}[fortran], shape)
	data := append(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header))), header...)
	var order binary.ByteOrder = binary.LittleEndian
	if strings.Contains(dtype, ">") {
		order = binary.BigEndian
	}
	// Every list of sized numbers can be appended.
	data, _ = binary.Append(data, order, values)
	return data
}

func printed[T any](data []byte, sheet string, options Options, read func(File, Options) (T, error)) string {
	file, err := Decode("f", data, "", sheet)
	if err != nil {
		return err.Error()
	}
	value, err := read(file, options)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(value) + file.Warning
}

func readMarkets(file File, options Options) ([]Record, error) {
	records, err := ReadRecords(file, options, Schema{MostRows: 10, Headings: []string{"name", "price"}, Lookup: func(heading string) (Column, bool) {
		return Column{Key: heading, Number: heading == "price"}, heading == "name" || heading == "price"
	}})
	return records.Rows, err
}

func checkPrinted(t *testing.T, pairs [][2]string) {
	t.Helper()
	for i, pair := range pairs {
		if !strings.HasPrefix(pair[0], pair[1]) {
			t.Errorf("example %d:\n got %s\nwant %s", i+1, pair[0], pair[1])
		}
	}
}

func TestNumPy(t *testing.T) {
	matrix := func(data []byte) string { return printed(data, "", Options{}, ReadMatrix) }
	vector := func(data []byte) string { return printed(data, "", Options{}, ReadVector) }
	square := numPy("'<f8'", "(2, 2)", false, []float64{1234.5, -2, 0, 0.25})
	named := numPy("[('name', '<U2'), ('price', '<i4')]", "(2,)", false, []int32{'é', 0, 7, 'B', 'o', 8})
	checkPrinted(t, [][2]string{
		{matrix(square), grid},
		{matrix(numPy("'>f4'", "(2, 2)", true, []float32{1234.5, 0, -2, 0.25})), grid},
		{matrix(numPy("'|b1'", "(2,)", false, []bool{false, true})), "{1 2 [{0 1 1}]}"},
		{vector(numPy("'<i8'", "(2, 1)", false, []int64{0, -3})), "[0 -3]"},
		{vector(numPy("'<f2'", "()", false, []uint16{0x3e00})), "[1.5]"},
		{printed(square, "", Options{Column: "2"}, ReadVector), "[-2 0.25]"},
		{printed(numPy("'|u1'", "(2, 1, 3)", true, []uint8{1, 4, 2, 5, 3, 6}), "", Options{}, ReadArray), "{[2 1 3] [1 2 3 4 5 6]}"},
		{printed(numPy("'<f8'", "(2, 3)", false, []float64{0, 1, 1, 1, 2, 0.5}), "", Options{}, readEdges), pathGraph},
		{printed(named, "", Options{}, readMarkets), "[{1 [é 7]} {2 [Bo 8]}]"},
		{printed(named, "", Options{Column: "price"}, ReadVector), "[7 8]"},

		{vector(square), "f: is 2 by 2, and one row or column is needed"},
		{printed(square, "", Options{}, readMarkets), "f: is an array without column names"},
		{printed(square, "Data", Options{}, ReadMatrix), "f: is not an .xlsx workbook"},
		{matrix(square[:len(square)-9]), "f: ends after 2 of its 4 entries"},
		{matrix(slices.Concat(square, square)), "f: goes on after its array"},
		{matrix(square[:7]), "f: is damaged"},
		{matrix([]byte("\x93NUMPY\x02\x00\xff\xff\xff\xff{")), "f: is damaged"},
		{matrix(numPy("'<f8'", "(2, 2)", false, []float64{1, 2, math.NaN(), 4})), "f: entry 2, 1, counted from 1, is NaN"},
		{matrix(numPy("'<f8'", "(4294967296, 4294967296)", false, []float64{1})), "f: holds more than"},
		{matrix(numPy("'<c16'", "(1,)", false, []float64{1, 2})), `f: holds values of the type "<c16"`},
		{matrix(numPy("'|O'", "(1,)", false, []byte("pickle"))), `f: holds values of the type "|O"`},
	})
}

func newWorkbook(t *testing.T, fill func(w *excelize.File) error) []byte {
	t.Helper()
	w := excelize.NewFile()
	if err := fill(w); err != nil {
		t.Fatal(err)
	}
	buffer, err := w.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestWorkbook(t *testing.T) {
	book := newWorkbook(t, func(w *excelize.File) error {
		rounded, err := w.NewStyle(&excelize.Style{NumFmt: 3})
		clock, clockErr := w.NewStyle(&excelize.Style{NumFmt: 20})
		_, sheetErr := w.NewSheet("Day one")
		return errors.Join(err, clockErr, sheetErr,
			w.SetCellValue("Sheet1", "B1", "Costs"), w.SetSheetRow("Sheet1", "B3", &[]float64{1234.5, -2}), w.SetSheetRow("Sheet1", "B4", &[]float64{0, 0.25}),
			w.SetCellStyle("Sheet1", "B3", "C4", rounded),
			w.SetSheetRow("Day one", "A1", &[]string{"name", "price"}), w.SetSheetCol("Day one", "A2", &[]float64{0.25, 0.5}),
			w.SetCellStyle("Day one", "A2", "A3", clock), w.SetCellValue("Day one", "B2", 1.234), w.MergeCell("Day one", "B2", "B3"))
	})
	uncomputed := newWorkbook(t, func(w *excelize.File) error {
		return errors.Join(w.SetSheetRow("Sheet1", "A1", &[]int{1, 2}), w.SetCellFormula("Sheet1", "C1", "A1+B1"))
	})
	annotated := newWorkbook(t, func(w *excelize.File) error {
		_, err := w.NewSheet("Data")
		return errors.Join(err, w.SetCellValue("Sheet1", "A1", "Read me"), w.SetCellValue("Data", "A1", 7))
	})
	checkPrinted(t, [][2]string{
		{printed(annotated, "", Options{}, ReadVector), "[7]f has 2 sheets, of which Data was read"},
		{printed(book, "", Options{}, ReadMatrix), grid + "f has 2 sheets, of which Sheet1 was read; add sheet:"},
		{printed(book, "day one", Options{}, readMarkets), "[{2 [06:00 1.234]} {3 [12:00 1.234]}]"},
		{printed(book, "2", Options{Column: "price", Decimal: ','}, ReadVector), "[1.234 1.234]"},
		{printed(book, "Sheet1", Options{}, ReadVector), "f[Sheet1]:3: has 2 rows of 2 numbers"},
		{printed(book, "Shet1", Options{}, ReadVector), "f: has no sheet Shet1; did you mean Sheet1?"},
		{printed(book[:len(book)/2], "", Options{}, ReadVector), "f: is damaged"},
		{printed(uncomputed, "", Options{}, ReadVector), "f[Sheet1]: the formula in C1 has no stored value"},
		{printed(archiveOf(t, "xl/workbook.xml", limits.FileBytes+1), "", Options{}, ReadVector), "f: once unpacked, it is too large"},
		{printed(archiveOf(t, "arr_0.npy", 0), "", Options{}, ReadVector), "f: is a NumPy archive"},
	})
}

// archiveOf returns a zip file whose one entry claims the given size.
func archiveOf(t *testing.T, name string, size uint64) []byte {
	t.Helper()
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size})
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return buffer.Bytes()
}

func TestTooManyCellsAreRefusedUnsplit(t *testing.T) {
	file := File{File: text.File{Name: "f", Text: strings.Repeat("1\n", limits.Values+1)}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := ReadVector(file, Options{})
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), "which is the limit") || used > 1<<20 {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}
