package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

func isWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// workbook is an open .xlsx file.
type workbook struct {
	*excelize.File
	name string
}

func readWorkbook(name string, data []byte, sheet string) (file File, err error) {
	defer refusePanic(name, "a workbook", &err)
	file = File{File: text.File{Name: name}}
	if file.Size, err = checkArchive(data); err != nil {
		return File{}, text.Errorf(name, 0, "%w", err)
	}
	// With equal limits, excelize unpacks nothing to the disk.
	opened, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limits.FileBytes, UnzipXMLSizeLimit: limits.FileBytes})
	if err != nil {
		return File{}, text.Errorf(name, 0, "is damaged, and cannot be read as a workbook: %w", err)
	}
	defer func() { _ = opened.Close() }()
	w := workbook{opened, name}
	if sheet, file.Warning, err = w.pickSheet(sheet); err != nil {
		return File{}, err
	}
	file.Name = fmt.Sprintf("%s[%s]", name, input.Label(sheet))
	w.name = file.Name
	if file.cells, err = w.readRows(sheet); err == nil && len(file.cells) == 0 {
		err = text.Errorf(file.Name, 0, "holds no data")
	}
	return file, err
}

// checkArchive returns the unpacked size, and refuses what would cost too much to open.
func checkArchive(data []byte) (int, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, fmt.Errorf("is damaged, and cannot be read as a workbook: %w", err)
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasSuffix(strings.ToLower(part.Name), suffix) })
	}
	switch {
	case has(".npy"):
		return 0, errors.New("is a NumPy archive; write each array to its own file with numpy.save, or a sparse matrix with scipy.io.mmwrite")
	case !has("workbook.xml"):
		return 0, errors.New("is a zip archive, or a workbook of another format than .xlsx; unpack it, or save the sheet as .xlsx or CSV")
	}
	var size, elements int64
	for _, part := range archive.File {
		size += int64(min(part.UncompressedSize64, 1<<40))
	}
	if size > limits.FileBytes {
		return 0, fmt.Errorf("once unpacked, it %w", text.TooLarge(size, limits.FileBytes))
	}
	// Sheets are read as a stream, but every element of the other parts is kept in memory.
	for _, part := range archive.File {
		if name := strings.ToLower(part.Name); strings.Contains(name, "worksheets") || strings.Contains(name, "media") {
			continue
		}
		contents, err := fs.ReadFile(archive, path.Clean(strings.ReplaceAll(strings.TrimLeft(part.Name, "/"), `\`, "/")))
		if err != nil && !part.FileInfo().IsDir() {
			return 0, fmt.Errorf("is damaged, and cannot be read as a workbook: %w", err)
		}
		if elements += int64(bytes.Count(contents, []byte("<")) - bytes.Count(contents, []byte("</"))); elements > limits.WorkbookElements {
			return 0, fmt.Errorf("has more than %d texts, styles and formulas, which is the limit; save the sheet as CSV", limits.WorkbookElements)
		}
	}
	return int(size), nil
}

// pickSheet finds a sheet by its name or number. By default it takes the first that
// shows numbers, and so passes over a sheet of notes.
func (w workbook) pickSheet(wanted string) (sheet, warning string, err error) {
	sheets := w.GetSheetList()
	if wanted != "" {
		if sheet, ok := input.Match(wanted, sheets); ok {
			return sheet, "", nil
		}
		if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= len(sheets) {
			return sheets[number-1], "", nil
		}
		return "", "", text.Errorf(w.name, 0, "has no sheet %s%s", input.Label(wanted), input.Suggest(wanted, sheets))
	}
	sheets = slices.DeleteFunc(sheets, func(sheet string) bool {
		visible, _ := w.GetSheetVisible(sheet)
		return !visible || !cellValue.Match(w.part(sheet))
	})
	if len(sheets) == 0 {
		return "", "", text.Errorf(w.name, 0, "holds no data")
	}
	sheet = sheets[max(0, slices.IndexFunc(sheets, func(sheet string) bool { return numberCell.Match(w.part(sheet)) }))]
	if len(sheets) > 1 {
		warning = fmt.Sprintf("%s has %d sheets, of which %s was read; add sheet: NAME beside the file to pick one", w.name, len(sheets), input.Label(sheet))
	}
	return sheet, warning, nil
}

// part returns the XML of a sheet, for what excelize shows only by loading all of it.
func (w workbook) part(sheet string) []byte {
	contents := func(name string) []byte {
		stored, _ := w.Pkg.Load(name)
		data, _ := stored.([]byte)
		return data
	}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	// Without its links, a workbook has no sheet to read.
	_ = xml.Unmarshal(contents("xl/_rels/workbook.xml.rels"), &links)
	for _, listed := range w.WorkBook.Sheets.Sheet {
		for _, link := range links.Relationship {
			if listed.Name == sheet && link.ID == listed.ID {
				return contents(path.Join("xl", strings.TrimPrefix(link.Target, "/xl/")))
			}
		}
	}
	return nil
}

var (
	cellValue  = regexp.MustCompile(`<(\w+:)?(v|is|f)[ >]`)
	numberCell = regexp.MustCompile(`<c( [rs]="\w+"| t="n")*>\s*<[vf]`)
	// bareFormula is a cell with a formula and no value, as scripts write it. Text may be empty.
	bareFormula = regexp.MustCompile(`<c r="(\w+)"([^>]*)>\s*<f[^<]*(?:</f>)?\s*(<v ?/>|<v></v>)?\s*</c>`)
	mergedCells = regexp.MustCompile(`<mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"`)
	dateOrTime  = regexp.MustCompile(`\d:\d\d|^\d+[-/.]\w+[-/.]\d+`)
)

func (w workbook) readRows(sheet string) ([]row, error) {
	part := w.part(sheet)
	if bytes.Count(part, []byte("<c"))-bytes.Count(part, []byte("<co")) > limits.Values {
		return nil, tooMany(w.name, limits.Values)
	}
	if bytes.Contains(part, []byte("<f>")) || bytes.Contains(part, []byte("<f ")) {
		for _, cell := range bareFormula.FindAllSubmatch(part, -1) {
			if len(cell[3]) == 0 || !bytes.Contains(cell[2], []byte(`t="str"`)) {
				return nil, text.Errorf(w.name, 0, "the formula in %s has no stored value; open the workbook in a spreadsheet program and save it", cell[1])
			}
		}
	}
	rows, err := w.streamRows(sheet)
	if err != nil {
		return nil, err
	}
	fillMerged(rows, part)
	return rows, nil
}

// streamRows reads numbers as they are stored, whatever digits the sheet shows. Only
// dates and times are read as shown, so that they are labels and not numbers.
func (w workbook) streamRows(sheet string) (rows []row, err error) {
	damaged := func(line int32, err error) error { return text.Errorf(w.name, int(line), "is damaged: %w", err) }
	stored, err := w.Rows(sheet)
	if err != nil {
		return nil, damaged(0, err)
	}
	var shown *excelize.Rows
	if w.mayShowDates() {
		if shown, err = w.Rows(sheet); err != nil {
			return nil, damaged(0, err)
		}
	}
	values, size := 0, 0
	for line := int32(1); stored.Next(); line++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		var formatted []string
		if err == nil && shown != nil && shown.Next() {
			formatted, err = shown.Columns()
		}
		if err != nil {
			return nil, damaged(line, err)
		}
		for i, cell := range cells {
			if size += len(cell); i < len(formatted) && formatted[i] != cell && dateOrTime.MatchString(formatted[i]) {
				cells[i] = formatted[i]
			}
		}
		// Empty cells and repeated texts take no room in the file.
		if values += len(cells); values > limits.Values {
			return nil, tooMany(w.name, limits.Values)
		}
		if size > limits.FileBytes {
			return nil, text.Errorf(w.name, 0, "with its texts spelt out, it %w", text.TooLarge(int64(size), limits.FileBytes))
		}
		if cells = trimmed(cells); len(cells) > 0 {
			rows = append(rows, row{line: line, hashed: startsComment(cells[0]), cells: cells})
		}
	}
	if err := stored.Error(); err != nil {
		return nil, damaged(0, err)
	}
	return rows, nil
}

func (w workbook) mayShowDates() bool {
	// The formats below this number are plain numbers, percentages and fractions.
	const firstDateFormat = 14
	if w.Styles != nil && w.Styles.CellXfs != nil {
		for _, style := range w.Styles.CellXfs.Xf {
			if style.NumFmtID != nil && *style.NumFmtID >= firstDateFormat {
				return true
			}
		}
	}
	return false
}

// fillMerged repeats a value down the cells that are merged with it, which are stored as empty.
func fillMerged(rows []row, part []byte) {
	budget := limits.Values
	for _, merged := range mergedCells.FindAllSubmatch(part, -1) {
		column, top, _ := excelize.CellNameToCoordinates(string(merged[1]))
		_, bottom, _ := excelize.CellNameToCoordinates(string(merged[2]))
		first, found := slices.BinarySearchFunc(rows, top, func(r row, line int) int { return int(r.line) - line })
		if !found || column < 1 || rows[first].cell(column-1) == "" {
			continue
		}
		// Only merges that overlap, as no valid workbook's do, could use up the budget.
		for k := first + 1; k < len(rows) && int(rows[k].line) <= bottom && budget > 0; k++ {
			missing := max(column-len(rows[k].cells), 0)
			rows[k].cells = append(rows[k].cells, make([]string, missing)...)
			rows[k].cells[column-1], budget = rows[first].cells[column-1], budget-1-missing
		}
	}
}
